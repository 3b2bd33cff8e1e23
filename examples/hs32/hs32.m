% Hock-Schittkowski problem 32: one nonlinear inequality and one linear equality.

mode = 100;
iprint = 1;
nf = 1;
nineqn = 1;
nineq = 1;
neqn = 0;
neq = 1;
miter = 500;
udelta = 0;
bigbnd = 1e10;
bl = [0; 0; 0];
bu = [bigbnd; bigbnd; bigbnd];
x0 = [0.1; 0.7; 0.2];
tol1 = 1e-8;
tol2 = 0;

[x, f, g, lambda, info] = fsqp(mode, iprint, 'obj', 'constr', 'gradob', 'gradcn', ...
                               nf, nineqn, nineq, neqn, neq, ...
                               miter, udelta, bigbnd, bl, bu, x0, tol1, tol2);
