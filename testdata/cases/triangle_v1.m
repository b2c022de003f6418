function [base, buses, units, lines, areas, costs] = triangle_v1
% triangle.m in version 1 of the format, as saved after an OPF: prices and flows
% stand where version 2 has ramps and angle limits.
base = 50;
buses = [
  10 3 0 0 0 0 1 1.02 0 230 1 1.1 0.9 23 0 0 0;
  30 2 20 5 0 0 1 1 0 230 1 1.1 0.9 24 0 0 0;
  20 1 100 25 1 10 2 0.98 -9 138 7 1.05 0.95 25 0 0 0;
];
units = [
  10 80 5 60 -40 1.02 100 1 150 25 3 0 0 0;
  30 40 0 30 -30 1 100 1 100 10 0 6 0 0;
];
lines = [
  10 30 0.01 0.1 0.02 100 110 120 0 0 1 12 3 -12 -3;
  10 20 0.005 0.08 0 150 175 0 0.95 0 1 68 2 -68 -1;
  30 20 0.02 0.2 0.04 0 0 0 0 0 1 32 9 -32 -8;
];
areas = [1 10];
costs = [
  2 300 50 3 0.02 20 100 0 0 0;
  1 200 0 3 0 0 50 1500 100 3500;
];
return;
