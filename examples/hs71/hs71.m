% Hock-Schittkowski problem 71: one nonlinear inequality and one nonlinear equality.

mode = 100;
iprint = 1;
nf = 1;
nineqn = 1;
nineq = 1;
neqn = 1;
neq = 1;
miter = 500;
udelta = 0;
bigbnd = 1e10;
bl = [1; 1; 1; 1];
bu = [5; 5; 5; 5];
x0 = [1; 5; 5; 1];
tol1 = 1e-7;
tol2 = 7e-6;

[x, f, g, lambda, info] = fsqp(mode, iprint, 'obj', 'constr', 'gradob', 'gradcn', ...
                               nf, nineqn, nineq, neqn, neq, ...
                               miter, udelta, bigbnd, bl, bu, x0, tol1, tol2);
