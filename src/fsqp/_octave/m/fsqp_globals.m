function found = fsqp_globals(action, file, name)
    % Move global variables, and for workers the path too, through a file.
    % 'read' and 'assign' take a name such as plant.lags in place of the file, and the latter then a value.
    found = true;
    switch action
        case 'set'
            assign(fsqp_load(file));
        case 'get'
            found = any(strcmp(name, who('global')));
            if found
                fsqp_export(file, {read_global(name)});
            end
        case 'read'
            names = ostrsplit(file, '.');
            found = getfield(struct(names{1}, {read_global(names{1})}), names{:});
        case 'assign'
            names = ostrsplit(file, '.');
            assign(setfield(struct(names{1}, {read_global(names{1})}), names{:}, name));
        case 'save'
            folders = path();
            values = struct();
            for name = who('global')'
                values.(name{1}) = read_global(name{1});
            end
            builtin('save', '-binary', file, 'folders', 'values');
        case 'restore'
            state = builtin('load', file);
            follow_path(ostrsplit(state.folders, pathsep()));
            clear('-global');
            assign(state.values);
    end
end

function follow_path(folders)
    % Take the main session's folders in its order, since a package may hide a function of Octave's own.
    warning('off', 'Octave:shadowed-function', 'local');
    folders = folders(cellfun(@(one) isfolder(one) && isempty(strfind(one, 'fsqp-octave-')), folders));
    library = __octave_config_info__('fcnfiledir');
    is_first = cumsum(strncmp(folders, library, numel(library))) == 0;
    is_new = ~ismember(folders, ostrsplit(path(), pathsep()));
    for folder = fliplr(folders(is_first & ~strcmp(folders, '.')))
        addpath(folder{1});
    end
    for folder = folders(is_new & ~is_first)
        addpath(folder{1}, '-end');
    end
end

function assign(values)
    for name = fieldnames(values)'
        evalin('base', ['clear -variables ' declared(name{1}) '; global ' name{1}]);
        assignin('base', name{1}, values.(name{1}));
    end
end

function fsqp_value = read_global(fsqp_name)
    eval(['global ' declared(fsqp_name)]);
    fsqp_value = eval(fsqp_name);
end

function name = declared(name)
    % A global can only be declared by a statement, so nothing but a plain name may get that far.
    if ~isvarname(name)
        error('fsqp:input', '%s is not the name of a variable', name);
    end
end
