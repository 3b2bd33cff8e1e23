function varargout = quadprog(varargin)
    % QUADPROG  Solve a quadratic program.
    %
    %   [x, fval, exitflag, output, lambda] = quadprog(H, f, A, b, Aeq, beq, lb, ub, x0, options)
    %   [...] = quadprog(problem)
    %
    % Minimises x'*H*x/2 + f'*x under the constraints of linprog. An H that is not symmetric is
    % replaced by (H + H')/2, with a warning. DAQP or PIQP solves a convex problem, which needs no
    % x0. Any other goes to the solver of fmincon, which finds a local minimum from x0.
    %
    % Results
    %   x         A column. With a flag below 1 it is only the last point that was tried.
    %   exitflag  As in linprog, or 2 as in fmincon for a problem that is not convex.
    %   output, lambda   As in linprog, with H*x + f in place of f.
    %
    % See also linprog, lsqlin, optimoptions.

    fsqp_reach();
    % Made in the caller's scope, the handle finds the caller's local functions too.
    evalin('caller', 'fsqp_toolbox(@(name) str2func(name));');
    results = fsqp_toolbox('quadprog', varargin);
    varargout = results(1:min(max(nargout, 1), end));
end
