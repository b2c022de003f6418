% triangle.m as a script that works in kW and ohms, and in an untidy style.
define_constants
%{
net.baseMVA = 100;
%}
net = struct('version', '2', ...  the format
             'baseMVA', 100/2);
net.bus = [10, 3, 0, 0, 0, 0, 1, 1.02, 0, 230, 1, 1.1, .9   % no semicolon
           30, 2, 2E4, 5e+3, 0, 0, 1, 1, 0, 230, 1, 1.1, .9
           20 1 100000 25000 1 10 2 ...
              0.98 -9 138 7 1 + 0.05 0.95];
net.bus(:, [PD QD]) = net.bus(:, [PD, QD]) / 1e3;

net.gen = [10 80 5 60 -40 1.02 100 1 Inf 25];
net.gen(end+1, :) = [30 40 0 30 -30 1 100 1 100 10];
k = find(isinf(net.gen(:, PMAX)) & ~(net.gen(:, PMIN) < 0));
if k, net.gen(k, PMAX) = 150; else, error('no such unit'); end

net.branch = [10 30 1 10 0.02 100 110 120 0 0 1 -360 360; 10 20 .5 8 0 150 175 0 0.95 0 1 -30 45;
              30 20 2 20 0.04 0 0 0 0 0 1 0 0];
[~, ~, r, x] = idx_brch;
net.branch(:, r:x) = net.branch(:, r:x) ./ sqrt(10^4);
net.gencost = [POLYNOMIAL 300 50 3 0.02 20 100 zeros(1, 3); PW_LINEAR 200 0 3 0 0 50 1500 100 3500];
