function varargout = fminimax(varargin)
    % FMINIMAX  Minimise the largest of several smooth functions under constraints, by feasible SQP.
    %
    %   [x, fval, maxfval, exitflag, output, lambda] = ...
    %       fminimax(fun, x0, A, b, Aeq, beq, lb, ub, nonlcon, options, p1, p2, ...)
    %   [...] = fminimax(problem)
    %
    % fun(x) returns all the objectives, and fval is fun(x) at the end. The first
    % AbsoluteMaxObjectiveCount (MinAbsMax) of them count by their absolute values, in maxfval too.
    % With SpecifyObjectiveGradient, [F, G] = fun(x) gives one column of G for each objective.
    %
    % The other arguments and results are those of fmincon, except that exitflag is 4 in place
    % of 2, and 0 in place of -3.
    %
    % See also fmincon, fgoalattain, optimoptions.

    fsqp_reach();
    % Made in the caller's scope, the handle finds the caller's local functions too.
    evalin('caller', 'fsqp_toolbox(@(name) str2func(name));');
    results = fsqp_toolbox('fminimax', varargin);
    varargout = results(1:min(max(nargout, 1), end));
end
