% Tune a PI controller, so that a motor's speed follows a wanted step response within the limit of its supply.
clear all
global PLANT WANTED UMAX
addpath('.\lib')
load motor
PLANT = [pole gain];
WANTED = 1 - exp(-(0:29) / 3);
UMAX = 2;

[x, f, g, lambda, info] = fsqp(100, 0, 'obj', 'constr', '', '', 1, 5, 5, 0, 0, ...
                               200, 0, 1e10, [0; 0], [10; 1], [1; 0.1], 1e-8, 0);
fprintf('info %d: kp = %.4f, ki = %.4f, cost %.5f\n', info, x(1), x(2), f);
