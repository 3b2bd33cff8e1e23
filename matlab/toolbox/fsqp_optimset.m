function options = fsqp_optimset(given)
    % Private to fsqp: optimset, with a field for every option of the toolbox. Those that are not set are empty.
    %
    % Octave's own leaves out the fields that are not set. MATLAB's own refuses the toolbox's names, unless the
    % toolbox is installed, and in that case it does the work.
    persistent blank is_needed
    fsqp_reach();
    frames = dbstack();
    if any(strcmp({frames.name}, '__all_opts__'))
        % Octave is learning a solver's names from the fields of its defaults.
        options = builtin('optimset', given{:});
        return
    end
    if isempty(blank)
        % With no argument, no method is chosen.
        own = optimset();
        is_needed = exist('OCTAVE_VERSION', 'builtin') || ~isfield(own, 'GradObj');
        table = fsqp_toolbox('table');
        names = unique([fieldnames(own); table.old_names(:)]);
        blank = cell2struct(cell(size(names)), names, 1);
    end
    if numel(given) == 1 && ~isstruct(given{1})
        given = {defaults_of(given{1})};
        if ~is_needed
            options = given{1};
            return
        end
    elseif ~is_needed
        options = by_matlab(given);
        if ~isempty(options)
            return
        end
    end

    options = blank;
    while ~isempty(given) && (isstruct(given{1}) || isnumeric(given{1}) && isempty(given{1}))
        if isstruct(given{1})
            names = fieldnames(given{1});
            values = struct2cell(given{1});
            for k = find(~cellfun('isempty', values) | ~isfield(options, names))'
                options.(spelling(names{k}, options, false)) = values{k};
            end
        end
        given(1) = [];
    end
    if mod(numel(given), 2) || ~all(cellfun(@(name) ischar(name) || isa(name, 'string'), given(1:2:end)))
        error('fsqp:input', 'optimset: options must come in pairs of a name and a value');
    end
    for k = 1:2:numel(given)
        options.(spelling(strtrim(char(given{k})), options, true)) = given{k + 1};
    end
end

function options = by_matlab(given)
    % Empty earlier options come first, so that none of our methods is chosen. If one is, the result is [].
    persistent is_asking
    options = [];
    if isempty(is_asking)
        is_asking = true;
        try
            options = optimset([], given{:});
        catch problem
            is_asking = [];
            rethrow(problem);
        end
        is_asking = [];
    end
end

function options = defaults_of(solver)
    if isa(solver, 'function_handle')
        solver = func2str(solver);
    end
    try
        options = feval(solver, 'defaults');
    catch
        error('fsqp:input', 'optimset: give pairs of a name and a value, or a solver that has defaults');
    end
end

function name = spelling(name, options, is_typed)
    % Case does not matter. For a name that IS_TYPED, a start that fits only one will do, and any other is reported.
    if isfield(options, name)
        return
    end
    % A package of Octave's may have brought more names since the first call.
    names = union(fieldnames(options), fieldnames(optimset()));
    known = names(strcmpi(names, name));
    if isempty(known) && is_typed
        table = fsqp_toolbox('table');
        known = table.old_names(strcmpi(table.spellings, name));
        if ~isempty(known)
            name = known{1};
            return
        end
        known = names(strncmpi(names, name, numel(name)));
        if isempty(known)
            warning('fsqp:option', 'optimset: unrecognized option: %s', name);
        elseif numel(known) > 1
            warning('fsqp:option', 'optimset: ambiguous option: %s (%s)', name, strjoin(known', ', '));
        end
    end
    if numel(known) == 1
        name = known{1};
    end
end
