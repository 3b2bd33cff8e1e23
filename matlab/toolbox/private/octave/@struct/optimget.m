function value = optimget(options, name, value, ~)
    % Octave's own warns of a name that is the start of another, as TolCon is of TolConSQP.
    % The struct from optimoptions('fminunc') has old names, so a new name in it was set later and comes first.
    newer = struct('MaxIter', {{'MaxIterations'}}, 'MaxFunEvals', {{'MaxFunctionEvaluations'}}, ...
                   'TolX', {{'StepTolerance'}}, 'TolFun', {{'FunctionTolerance', 'OptimalityTolerance'}}, ...
                   'GradObj', {{'SpecifyObjectiveGradient'}}, 'Jacobian', {{'SpecifyObjectiveGradient'}}, ...
                   'FinDiffType', {{'FiniteDifferenceType'}});
    if nargin < 3
        value = [];
    end
    if isfield(newer, name)
        for new = newer.(name)(isfield(options, newer.(name)))
            if ~isempty(new) && ~isempty(options.(new{1}))
                value = options.(new{1});
                if islogical(value)
                    value = merge(value, 'on', 'off');
                end
                return
            end
        end
    end
    if ~isfield(options, name)
        names = fieldnames(options);
        found = names(strcmpi(names, name));
        if isempty(found)
            found = names(strncmpi(names, name, numel(name)));
        end
        if numel(found) ~= 1
            return
        end
        name = found{1};
    end
    if ~isempty(options.(name))
        value = options.(name);
    end
end
