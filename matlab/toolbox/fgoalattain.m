function varargout = fgoalattain(varargin)
    % FGOALATTAIN  Bring several smooth objectives as far below their goals as can be, by feasible SQP.
    %
    %   [x, fval, attainfactor, exitflag, output, lambda] = ...
    %       fgoalattain(fun, x0, goal, weight, A, b, Aeq, beq, lb, ub, nonlcon, options, p1, p2, ...)
    %   [...] = fgoalattain(problem)
    %
    % attainfactor is the least gamma with fun(x) - weight*gamma <= goal: negative if every goal is
    % beaten. A zero weight makes its goal a constraint, and a negative one asks for a value above
    % the goal. The first EqualityGoalCount (GoalsExactAchieve) objectives are drawn to their goals
    % from both sides. A problem struct has the fields goal and weight too.
    %
    % The other arguments and results are those of fminimax.
    %
    % See also fmincon, fminimax, optimoptions.

    fsqp_reach();
    % Made in the caller's scope, the handle finds the caller's local functions too.
    evalin('caller', 'fsqp_toolbox(@(name) str2func(name));');
    results = fsqp_toolbox('fgoalattain', varargin);
    varargout = results(1:min(max(nargout, 1), end));
end
