function value = optimget(options, name, value, ~)
    % The option NAME if it has been set, and otherwise VALUE or []. Other solvers ask for names that are not ours.
    if nargin < 3
        value = [];
    end
    if strcmpi(name, 'Jacobian')
        % fsolve asks for its gradient option by this name.
        value = optimget(options, 'GradObj', value);
    end
    if strcmpi(name, 'TolFun')
        value = optimget(options, 'FunctionTolerance', value);
    end
    for known = options.table.names(strcmpi(name, options.table.spellings))
        if ~isempty(known) && isfield(options.given, known{1}) && ~isempty(options.given.(known{1}))
            value = options.given.(known{1});
        end
    end
    if islogical(value) && isscalar(value) && ...
       any(strcmpi(name, {'GradObj', 'Jacobian', 'FunValCheck', 'AutoScaling', 'Updating', 'ComplexEqn'}))
        % Octave's solvers compare these with 'on'.
        switches = {'off', 'on'};
        value = switches{1 + value};
    end
end
