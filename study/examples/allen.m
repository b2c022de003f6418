function mpc = allen
% Example data: the unit that offers, and four others in its area.
mpc.version = '2';
mpc.baseMVA = 100;
%  bus type Pd Qd Gs Bs area Vm Va kV zone Vmax Vmin
mpc.bus = [
  1 3   0  0 0 0 1 1 0 138 1 1.05 0.95
  2 2 300 60 0 0 1 1 0 138 1 1.05 0.95
];
%  bus Pg Qg Qmax Qmin Vg base status Pmax Pmin
mpc.gen = [
  1 0 0 40 -20 1 100 1  80 20
  2 0 0 90 -50 1 100 1 200 40
  2 0 0 70 -40 1 100 1 150 30
  2 0 0 50 -30 1 100 1 120 20
  2 0 0 50 -30 1 100 1 100 10
];
%  from to r x b rateA rateB rateC ratio shift status
mpc.branch = [
  1 2 0.005 0.05 0 0 0 0 0 0 1
];
mpc.gencost = [
  2 120 40 3 0.20 10 180
  2   0  0 3 0.08 12   0
  2   0  0 3 0.12 14   0
  2   0  0 3 0.16 16   0
  2   0  0 3 0.22 18   0
];
