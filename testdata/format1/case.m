function mpc = stored
% Example data: cheap units in the west, load in the east, and three ties between them.
mpc.version = '2';
mpc.baseMVA = 100;
%  bus type Pd Qd Gs Bs area Vm Va kV zone Vmax Vmin
mpc.bus = [
  1 3   0  0 0 0 1 1 0 230 1 1.05 0.95
  2 2  40  8 0 0 1 1 0 230 1 1.05 0.95
  3 2 130 26 0 0 2 1 0 230 1 1.05 0.95
  4 2 110 22 0 0 2 1 0 230 1 1.05 0.95
  5 2  70 14 0 0 2 1 0 230 1 1.05 0.95
];
%  bus Pg Qg Qmax Qmin Vg base status Pmax Pmin
mpc.gen = [
  1 0 0 120 -60 1 100 1 220 40
  3 0 0  50 -30 1 100 1  70 15
  5 0 0  40 -20 1 100 1  50 10
  2 0 0 100 -50 1 100 1 180 30
  4 0 0  50 -30 1 100 1  70 15
  5 0 0  40 -20 1 100 1  40 10
];
%  from to r x b rateA rateB rateC ratio shift status
mpc.branch = [
  1 2 0.005 0.05 0.02 200 220 220 0    0 1
  1 3 0.015 0.15 0.03  90 105 105 0    0 1
  2 3 0.015 0.15 0.03  90 105 105 0    0 1
  2 4 0.015 0.15 0.03  90 105 105 0    0 1
  3 4 0.010 0.10 0.02  80  90  90 0    0 1
  3 5 0.005 0.10 0     45  50  50 1.02 0 1
  4 5 0.010 0.10 0.02  45  50  50 0    0 1
];
mpc.gencost = [
  2 300 0 3 0.010 12 100
  2 150 0 3 0.040 30  90
  2  80 0 3 0.060 38  60
  2 250 0 3 0.015 14  90
  2 150 0 3 0.045 32  90
  2  60 0 3 0.070 42  50
];
