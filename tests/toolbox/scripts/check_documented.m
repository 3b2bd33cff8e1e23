fun = @(x)100*(x(2)-x(1)^2)^2 + (1-x(1))^2;
said = evalc('[x,fval,exitflag,output,lambda,grad,hessian] = fmincon(fun,[-1,2],[1,2],1);');
near(x, [0.5022 0.2489], 5e-5);
assert(said, ['fmincon: ' output.message char(10)]);
assert(exitflag == 1 && fval == fun(x) && output.funcCount > output.iterations && output.iterations > 0);
assert(output.constrviolation < 1e-14 && output.firstorderopt < 1e-5 && output.stepsize < 1e-2 && ischar(output.algorithm));
near(grad + lambda.ineqlin * [1; 2], [0; 0], 1e-5);
assert(size(hessian), [2 2]);
near(fmincon(fun,[0.5;0],sparse([1,2]),1,[2,1],1), [0.4149; 0.1701], 5e-5);
near(fmincon(fun,[0,0],[],[],[],[],[],[],@disc), [0.7864 0.6177], 5e-5);
[x, fval, maxfval, exitflag] = fminimax(@(x) [sin(x); cos(x)], -2);
near([x; fval; maxfval; exitflag], [-3*pi/4; -sqrt([0.5; 0.5; 0.5]); 1]);
for name = {'fmincon', 'fminimax', 'fgoalattain', 'optimoptions'}
    assert(any(strfind(get_help_text(name{1}), upper(name{1}))));
end
