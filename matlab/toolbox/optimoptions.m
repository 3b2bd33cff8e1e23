function options = optimoptions(solver, varargin)
    % OPTIMOPTIONS  Options for fmincon and the other solvers of the toolbox.
    %
    %   options = optimoptions('fmincon', name, value, ...)
    %   options = optimoptions(options, name, value, ...)
    %   options.MaxIterations = 50;
    %
    % Names ignore case, and the old ones in brackets do as well. An unknown name is an error.
    %   Display                    'off', 'none', 'final', 'notify' or 'iter'
    %   MaxIterations (MaxIter), MaxFunctionEvaluations (MaxFunEvals), ObjectiveLimit
    %   StepTolerance (TolX), OptimalityTolerance (TolFun), FunctionTolerance, ConstraintTolerance (TolCon)
    %   SpecifyObjectiveGradient (GradObj), SpecifyConstraintGradient (GradConstr)
    %   CheckGradients (DerivativeCheck)
    %   FiniteDifferenceType (FinDiffType), FiniteDifferenceStepSize (FinDiffRelStep), DiffMinChange, TypicalX
    %   AbsoluteMaxObjectiveCount (MinAbsMax), EqualityGoalCount (GoalsExactAchieve)
    %   OutputFcn, PlotFcn (PlotFcns)   stop = f(x, optimValues, state), alone or in a cell
    %   Jacobian                   For lsqnonlin and lsqcurvefit.
    %   JacobPattern               Where the Jacobian of [c; ceq], or of a fit's residuals, may not be 0.
    %   sparse                     Take the sparse interior step, or not. By default the size decides.
    %   HessianFcn (HessFcn)       H = f(x, lambda), the Lagrangian's Hessian, for fmincon's sparse step.
    %   MaxTime, MaxNodes, RelativeGapTolerance, AbsoluteGapTolerance   For intlinprog. linprog has MaxTime too.
    %   keep_feasible              Never call fun where a bound or an inequality is broken.
    %   journal, trust_journal, noise, nan_on, progress   See help fsqp.
    %   maxfev, MaxTime            Budgets for the nonlinear solvers. maxfev is MaxFunctionEvaluations.
    %   variable_names             A cell of names for messages.
    %   constraint_names           The same for [c; ceq], or a struct of them with fields such as A, c and ceq.
    %   warm_start                 Only for Python. In a script, give the last x as x0.
    % Algorithm acts only in linprog. The Hessian's other options and the other settings of MATLAB's
    % methods have no effect.
    %
    % For another solver, such as fminunc or fsolve, the result is a struct with the old names. Octave's solvers also
    % obey a new name that is set in it later, as in options.MaxIterations = 50.
    %
    % See also fmincon, linprog, quadprog, lsqnonlin, resetoptions.

    if nargin == 0
        error('fsqp:input', 'optimoptions: name the solver first, as in optimoptions(''fmincon'')');
    end
    fsqp_reach();
    if isa(solver, 'function_handle')
        solver = func2str(solver);
    elseif isa(solver, 'string')
        solver = char(solver);
    end
    table = fsqp_toolbox('table');
    if ischar(solver) && any(strcmpi(solver, table.spellings))
        error('fsqp:input', 'optimoptions: name the solver before ''%s'', as in optimoptions(''fmincon'', ...)', solver);
    elseif ischar(solver) && ~is_ours(lower(solver))
        options = with_old_names(struct(), pairs_of(varargin), table, strcmp(solver, 'fsolve') || strncmp(solver, 'lsq', 3));
    elseif ischar(solver)
        table = fsqp_toolbox('table', lower(solver));
        table.solver = lower(solver);
        options = fsqp_set(fsqp_optimoptions(table), pairs_of(varargin));
    elseif isa(solver, 'fsqp_optimoptions')
        options = fsqp_set(solver, pairs_of(varargin));
    elseif isstruct(solver)
        options = with_old_names(solver, pairs_of(varargin), table, true);
    else
        error('fsqp:input', 'optimoptions: first give a solver''s name or earlier options, not a %s', class(solver));
    end
end

function answer = is_ours(solver)
    % The user's own fmincon, or that of Octave's optim package, may come first on the path.
    solvers = fsqp_toolbox('solvers');
    answer = isfield(solvers, solver) && ...
             strcmp(fileparts(which(solver)), fileparts(mfilename('fullpath')));
end

function pairs = pairs_of(given)
    % One column for each name and its value. Earlier options may come first.
    pairs = cell(2, 0);
    if ~isempty(given) && isa(given{1}, 'fsqp_optimoptions')
        given{1} = fsqp_given(given{1});
    end
    if ~isempty(given) && isstruct(given{1})
        pairs = [fieldnames(given{1}), struct2cell(given{1})]';
        pairs = pairs(:, ~cellfun('isempty', pairs(2, :)));
        given(1) = [];
    end
    if mod(numel(given), 2) || ~all(cellfun(@(name) ischar(name) || isa(name, 'string'), given(1:2:end)))
        error('fsqp:input', 'optimoptions: options must come in pairs of a name and a value');
    end
    pairs = [pairs, reshape(given, 2, [])];
end

function options = with_old_names(options, pairs, table, has_jacobian)
    % Only the other solver knows which names it takes, so none is refused. A solver of equations or of least squares
    % has the option Jacobian in place of GradObj.
    switches = {'off', 'on'};
    for pair = pairs
        name = char(pair{1});
        value = pair{2};
        if strcmpi(name, 'FunctionTolerance')
            name = 'TolFun';
        end
        known = strcmpi(name, table.spellings);
        if any(known)
            name = table.old_names{known};
        end
        if islogical(value) && isscalar(value)
            value = switches{1 + value};
        end
        % optimget would prefer a new name that was set after a dot.
        newer = table.names(known);
        if strcmp(name, 'TolFun')
            newer{end + 1} = 'FunctionTolerance';
        end
        options = rmfield(options, newer(isfield(options, newer) & ~strcmp(newer, name)));
        options.(name) = value;
        if strcmpi(pair{1}, 'SpecifyObjectiveGradient') && has_jacobian
            options.Jacobian = value;
        end
    end
end
