function mpc = threebus
% Example data: three buses in a triangle, with a unit at each.
mpc.version = '2';
mpc.baseMVA = 100;
%  bus type Pd Qd Gs Bs area Vm Va kV zone Vmax Vmin
mpc.bus = [
  1 3   0  0 0 0 1 1 0 138 1 1.05 0.95
  2 2   0  0 0 0 1 1 0 138 1 1.05 0.95
  3 2 110 20 0 0 1 1 0 138 1 1.05 0.95
];
%  bus Pg Qg Qmax Qmin Vg base status Pmax Pmin
mpc.gen = [
  1 0 0 60 -40 1 100 1 100 10
  2 0 0 60 -40 1 100 1 100 10
  3 0 0 40 -30 1 100 1  50 10
];
%  from to r x b rateA rateB rateC ratio shift status
mpc.branch = [
  1 2 0.01 0.13 0 55 65 65 0 0 1
  1 3 0.01 0.13 0 55 65 65 0 0 1
  2 3 0.01 0.13 0 55 65 65 0 0 1
];
mpc.gencost = [
  2 100 0 2 30 0
  2 100 0 2 40 0
  2 100 0 2 20 0
];
