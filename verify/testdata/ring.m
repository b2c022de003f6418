function mpc = ring
% A made-up ring of four buses, with a spur to bus 50 and an isolated bus 60.
mpc.version = '2';
mpc.baseMVA = 100;
% bus type Pd Qd Gs Bs area Vm Va baseKV zone Vmax Vmin
mpc.bus = [
	10 3  0  0 0  0 1 1 0 138 1 1.06 0.94;
	20 2 20  5 0  0 1 1 0 138 1 1.06 0.94;
	30 2 70 20 1  0 1 1 0 138 1 1.06 0.94;
	40 1 60 25 0 14 1 1 0 138 1 1.06 0.94;
	50 1 10  3 0  0 1 1 0 138 1 1.06 0.94;
	60 4  0  0 0  0 1 1 0 138 1 1.06 0.94;
];
% bus Pg Qg Qmax Qmin Vg mBase status Pmax Pmin
mpc.gen = [
	10 60 0 100 -100 1.02 100 1 200 10;
	20 60 0 100 -100 1.02 100 1 180 10;
	30 20 0  40  -40 1.01 100 1  60  5;
	40  0 0  10  -10 1.00 100 0  30  0;
];
% from to r x b rateA rateB rateC ratio shift status angmin angmax
mpc.branch = [
	10 20 0.010 0.06 0.02 150 0 180 0    0 1 -30 30;
	20 30 0.010 0.06 0.02 150 0 180 0    0 1 -30 30;
	30 40 0.010 0.06 0.02 150 0 180 0    0 1 -30 30;
	10 40 0.002 0.08 0    150 0 180 0.99 1 1 -30 30;
	40 50 0.010 0.05 0     50 0   0 0    0 1   0  0;
];
% model startup shutdown n c2 c1 c0
mpc.gencost = [
	2 500  0 3 0.01 15 100;
	2 400  0 3 0.02 18  80;
	2 200 30 3 0    40  50;
	2   0  0 3 0    60   0;
];
