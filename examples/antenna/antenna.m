% Madsen's antenna array: place six elements so that the largest of 163 side lobes is least.

mode = 111;
iprint = 1;
nf = 163;
nineqn = 0;
nineq = 7;
neqn = 0;
neq = 0;
miter = 500;
udelta = 0;
bigbnd = 1e10;
bl = -bigbnd * ones(6, 1);
bu = bigbnd * ones(6, 1);
x0 = [0.5, 1, 1.5, 2, 2.5, 3];
tol1 = 1e-8;
tol2 = 0;

[x, f, g, lambda, info] = fsqp(mode, iprint, 'obj', 'constr', 'gradob', 'gradcn', ...
                               nf, nineqn, nineq, neqn, neq, ...
                               miter, udelta, bigbnd, bl, bu, x0, tol1, tol2);
