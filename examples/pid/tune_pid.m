% Tune a PID controller for the least worst-case load error over four plants, with a sensitivity of at most 1.6.
% The simulation refuses an unstable loop, and the start is one. Mode 200 never asks for it there.

mode = 200;
iprint = 1;
nf = 4;
nineqn = 4;
bl = [0; 0.01; 0];
bu = [20; 20; 20];
x0 = [6; 5; 0.5];

[x, f, g, lambda, info] = fsqp(mode, iprint, 'load_error', 'robustness', '', '', ...
                               nf, nineqn, nineqn, 0, 0, ...
                               100, 0, 1e10, bl, bu, x0, 1e-5, 0);
