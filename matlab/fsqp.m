function [x, f, g, lambda, info, details] = fsqp(mode, iprint, obj, constr, gradob, gradcn, ...
                                                 nf, nineqn, nineq, neqn, neq, ...
                                                 miter, udelta, bigbnd, bl, bu, x0, tol1, tol2, options)
    % FSQP  Minimise the largest of several smooth objectives, with every iterate feasible.
    %
    %   [x, f, g, lambda, info] = fsqp(mode, iprint, obj, constr, gradob, gradcn, ...
    %                                  nf, nineqn, nineq, neqn, neq, ...
    %                                  miter, udelta, bigbnd, bl, bu, x0, tol1, tol2)
    %   [x, f, g, lambda, info, details] = fsqp(..., options)
    %
    % Arguments
    %   mode     Three digits CBA.
    %            A: 0 minimises max f_j, and 1 minimises max abs(f_j).
    %            B: 0 is the monotone method, and 1 the nonmonotone one.
    %            C: 1 tests first the kind of function that rejected the last trial point;
    %               2 never calls obj where a bound or an inequality is broken.
    %   iprint   0 prints input errors only; 1 the start and the end; 2 every iteration too;
    %            3 directions, trial steps and updates too. 10N + M, with M 2 or 3, prints
    %            level M at every (10N)th iteration and at the last.
    %   obj      obj(x, j) returns objective j at the column x. A name or a handle; '' if nf is 0.
    %            j counts from 1, and x is a column even if x0 is a row. Pass a nested function as @name.
    %   constr   constr(x, j) returns constraint j. j runs over the nonlinear inequalities, the
    %            linear inequalities (all g <= 0), the nonlinear equalities, then the linear ones.
    %   gradob   gradob(x, j) returns the gradient of objective j. '' or [] means differences.
    %   gradcn   The same for the constraints.
    %   nf       The number of objectives. 0 asks only for a feasible point.
    %   nineqn   The number of nonlinear inequalities.    nineq  The number of all inequalities.
    %   neqn     The number of nonlinear equalities.      neq    The number of all equalities.
    %   miter    The iteration limit.
    %   udelta   The least step for differences. 0 lets the solver choose.
    %   bigbnd   A bound at or beyond +-bigbnd is absent.
    %   bl, bu   The lower and upper bounds on x.
    %   x0       The start. If it is infeasible, a feasible point is found first.
    %   tol1     Stop when the norm of the SQP direction is at most this. It must exceed eps.
    %   tol2     The limit on the summed violation of the nonlinear equalities.
    %   options  A struct with any of these fields:
    %     objeps, objrep   Also stop when the objective changes by at most objeps, or by at most
    %                      objrep of its size.
    %     gLgeps           Also stop when the Lagrangian's gradient has at most this norm.
    %     callback         callback(x) is called at each iterate. Returning true stops the run.
    %     check_gradients  Compare gradob and gradcn with differences first; info 7 if they differ.
    %     journal          A file that records each evaluation, and is replayed by the next run.
    %     trust_journal    Use the journal without checking that the functions still agree with it.
    %     maxfev, maxtime  Budgets: the points at which any function is called, and seconds.
    %                      A run that spends one returns its best point, with info 3.
    %     variable_names, constraint_names
    %                      Cell arrays with a name for each variable, and for each j of constr.
    %                      Messages use them.
    %     noise            The relative error of the functions' values, or [relative, absolute].
    %                      Without it, noise is measured when there is reason to suspect it.
    %     nan_on           true, or the identifiers of errors: at a trial point they count as NaN.
    %     progress         Show a live line, if the error stream is a terminal.
    %   warm_start and workers are only for Python. To go on from an earlier run, give its x as x0.
    %
    % Results (columns; what could not be computed is NaN)
    %   x        The last iterate.
    %   f, g     All objectives, with their signs, and all constraints at x.
    %   lambda   The multipliers: one for the bounds of each variable (negative at a lower bound),
    %            one for each constraint, then one for each objective unless A = 0 and nf = 1.
    %   info     0 solved
    %            1 no point satisfies the bounds and the linear constraints
    %            2 no point was found that also satisfies the nonlinear inequalities
    %            3 miter or a budget was reached, or the callback stopped the run
    %            4 the line search found no acceptable step
    %            5, 6 the quadratic program for d0, or for d1, failed; 5 also an unbounded problem
    %            7 the input is inconsistent; a printed line names the argument
    %            8 two successive iterates are numerically the same
    %            9 a nonlinear equality cannot be met
    %   details  A struct: iterations, ncallf, ncallg, objmax, d0norm, ktnorm, snecv, message, noise
    %            (the error found in the objective, or 0), nfail (the points that nan_on forgave),
    %            optimality (the scaled first-order error), grade (the grounds for info 0: 'optimal',
    %            'acceptable', 'noise' or 'rule'; empty on failure) and relaxation (how far each
    %            constraint was allowed above 0 because the inequalities leave no room, or 0).
    %
    % Your functions run in this session, and an error in one reaches you unchanged. After an error
    % or Ctrl-C, "global fsqp_x" holds the last feasible iterate. The solver runs in a Python
    % process that is kept between calls; the environment variable FSQP_PYTHON chooses the Python.

    if nargin < 19
        error('fsqp:input', 'fsqp: 19 arguments are needed, but %d were given. See help fsqp', nargin);
    elseif nargin < 20
        options = [];
    end
    options = fsqp_options(options);

    names = {'mode', 'iprint', 'nf', 'nineqn', 'nineq', 'neqn', 'neq', 'miter', 'udelta', 'bigbnd', ...
             'bl', 'bu', 'x0', 'tol1', 'tol2', 'objeps', 'objrep', 'gLgeps', 'check_gradients', 'progress', ...
             'trust_journal', 'noise', 'maxfev', 'maxtime'};
    numbers = {mode, iprint, nf, nineqn, nineq, neqn, neq, miter, udelta, bigbnd, bl, bu, x0, tol1, tol2, ...
               options.objeps, options.objrep, options.gLgeps, options.check_gradients, options.progress, ...
               options.trust_journal, options.noise, options.maxfev, options.maxtime};
    for k = 1:numel(numbers)
        kind = fsqp_kind(numbers{k});
        if ~isempty(kind)
            error('fsqp:input', 'fsqp: %s must be real and numeric, not %s', names{k}, kind);
        elseif ~isvector(numbers{k}) && ~isempty(numbers{k})
            error('fsqp:input', 'fsqp: %s must not be a matrix', names{k});
        end
        numbers{k} = full(numbers{k});
    end
    for option = {'variable_names', 'constraint_names'}
        names{end + 1} = option{1};
        numbers{end + 1} = one_name_a_line(options.(option{1}), option{1});
    end

    % Made in the caller's scope, this finds the caller's local functions too.
    evalin('caller', 'fsqp_toolbox(@(fsqp_name) str2func(fsqp_name));');
    lookup = fsqp_toolbox('lookup');
    labels = {'obj', 'constr', 'gradob', 'gradcn'};
    functions = {obj, constr, gradob, gradcn};
    is_needed = [any(nf > 0), any(nineq > 0) || any(neq > 0)];
    for k = 1:4
        if is_needed(2 - mod(k, 2))
            functions{k} = fsqp_function(functions{k}, labels{k}, lookup);
            functions{k} = fsqp_forgiving(functions{k}, options.nan_on, 1 + (k > 2) * (numel(x0) - 1));
        else
            functions{k} = [];
        end
    end
    callback = fsqp_function(options.callback, 'options.callback', lookup);

    is_given = ~cellfun(@(one) isnumeric(one), [functions, {callback}]);
    request = [{strjoin(names, ' '), is_given, fsqp_text(pwd()), fsqp_text(options.journal)}, numbers];
    shapes = {'column', 'row'};
    results = fsqp_converse(request, [functions, shapes(1 + (size(x0, 2) > 1))], callback);

    [x, f, g, lambda, info] = results{1:5};
    details = cell2struct(num2cell(results{7}), strsplit(fsqp_text(results{6}), ' '), 1);
    details.message = fsqp_text(results{8});
    details.grade = fsqp_text(results{9});
    details.relaxation = results{10};
end

function text = one_name_a_line(given, option)
    if ischar(given) || isa(given, 'string')
        given = cellstr(given);
    end
    if ~iscellstr(given)
        error('fsqp:input', 'fsqp: options.%s must be a cell array of names', option);
    end
    text = fsqp_text(strjoin(strrep(given(:)', newline(), ' '), newline()));
end
