function mpc = sixbus
% Example data: two areas of three buses, joined by two ties. Area 1 is the cheaper.
mpc.version = '2';
mpc.baseMVA = 100;
%  bus type Pd Qd Gs Bs area Vm Va kV zone Vmax Vmin
mpc.bus = [
  1 3   0  0 0 0 1 1 0 230 1 1.05 0.95
  2 2  60 12 0 0 1 1 0 230 1 1.05 0.95
  3 2 120 24 0 0 1 1 0 230 1 1.05 0.95
  4 2 110 22 0 0 2 1 0 230 1 1.05 0.95
  5 2 130 26 0 0 2 1 0 230 1 1.05 0.95
  6 2   0  0 0 0 2 1 0 230 1 1.05 0.95
];
%  bus Pg Qg Qmax Qmin Vg base status Pmax Pmin
mpc.gen = [
  1 0 0 100 -60 1 100 1 200 0
  2 0 0  80 -50 1 100 1 120 0
  3 0 0  60 -40 1 100 1  80 0
  4 0 0  60 -40 1 100 1 100 0
  5 0 0  60 -40 1 100 1  80 0
  6 0 0  80 -50 1 100 1 120 0
];
%  from to r x b rateA rateB rateC ratio shift status
mpc.branch = [
  1 2 0.01 0.10 0.02 150 150 150 0 0 1
  1 3 0.01 0.12 0.02 150 150 150 0 0 1
  2 3 0.01 0.10 0.02 150 150 150 0 0 1
  4 5 0.01 0.10 0.02 150 150 150 0 0 1
  4 6 0.01 0.12 0.02 150 150 150 0 0 1
  5 6 0.01 0.10 0.02 150 150 150 0 0 1
  3 4 0.02 0.20 0.04  50  50  50 0 0 1
  2 5 0.02 0.25 0.04  50  50  50 0 0 1
];
mpc.gencost = [
  2 0 0 3 0.020 12 0
  2 0 0 3 0.035 16 0
  2 0 0 3 0.060 22 0
  2 0 0 3 0.050 26 0
  2 0 0 3 0.080 34 0
  2 0 0 3 0.040 21 0
];
