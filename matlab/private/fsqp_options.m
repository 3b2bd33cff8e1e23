function options = fsqp_options(given)
    % The 20th argument, with a default for each field that it lacks.
    options = struct('objeps', 0, 'objrep', 0, 'gLgeps', 0, 'check_gradients', false, 'progress', false, ...
                     'journal', '', 'trust_journal', false, 'noise', [], 'nan_on', false, 'callback', [], ...
                     'maxfev', Inf, 'maxtime', Inf, 'variable_names', {{}}, 'constraint_names', {{}});
    if isempty(given)
        return
    elseif ~isstruct(given) || numel(given) ~= 1
        error('fsqp:input', 'fsqp: options must be one struct, not a %s', class(given));
    end
    names = fieldnames(given);
    for k = 1:numel(names)
        % The sixth result is there whenever it is asked for, so a ported full_output does no harm.
        if ~isfield(options, names{k}) && ~strcmp(names{k}, 'full_output')
            error('fsqp:input', 'fsqp: options has no field %s. Its fields are %s', ...
                  names{k}, strjoin(fieldnames(options)', ', '));
        elseif ~isempty(given.(names{k}))
            options.(names{k}) = given.(names{k});
        end
    end
    if ~strcmp(fsqp_kind(options.journal), 'text')
        error('fsqp:input', 'fsqp: options.journal must be the name of a file');
    end
    options.journal = char(options.journal);
end
