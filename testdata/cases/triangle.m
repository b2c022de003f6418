function mpc = triangle
% Three buses in a ring, with one of each kind of equipment. The figures are
% made up, and round so that tests can work out their answers.
mpc.version = '2';
mpc.baseMVA = 50;
% bus type Pd Qd Gs Bs area Vm Va kV zone Vmax Vmin
mpc.bus = [
  10 3 0 0 0 0 1 1.02 0 230 1 1.1 0.9;
  30 2 20 5 0 0 1 1 0 230 1 1.1 0.9;
  20 1 100 25 1 10 2 0.98 -9 138 7 1.05 0.95;
];
% bus Pg Qg Qmax Qmin Vg mBase status Pmax Pmin
mpc.gen = [
  10 80 5 60 -40 1.02 100 1 150 25;
  30 40 0 30 -30 1 100 1 100 10;
];
% from to r x b rateA rateB rateC ratio shift status angmin angmax
mpc.branch = [
  10 30 0.01 0.1 0.02 100 110 120 0 0 1 -360 360;
  10 20 0.005 0.08 0 150 175 0 0.95 0 1 -30 45;
  30 20 0.02 0.2 0.04 0 0 0 0 0 1 0 0;
];
mpc.gencost = [
  2 300 50 3 0.02 20 100 0 0 0;
  1 200 0 3 0 0 50 1500 100 3500;
];
