function fsqp_check()
    % For `fsqp check`: tell which of the names and packages that are listed in the current folder are missing, and which
    % of its files of code cannot be parsed. Each answer is three texts: its kind, its subject, and Octave's message.
    warning('off', 'all');
    answers = {};
    for name = ostrsplit(fileread('packages'), char(0), true)(:)'
        try
            pkg('load', name{1});
        catch
            answers = [answers, {'package', name{1}, ''}];
        end
    end
    methods_known = known_methods();
    for name = ostrsplit(fileread('names'), char(0), true)(:)'
        first = strtok(name{1}, '.');
        if ~(any(strcmp(first, methods_known)) || is_known(name{1}))
            answers = [answers, {'name', name{1}, feval(missing_function_hook(), first)}];
        end
    end
    for file = glob('code-*.txt')'
        try
            __parse_file__(file{1});
        catch problem
            answers = [answers, {'code', file{1}, problem.message}];
        end
    end
    stream = fopen('answers', 'w');
    cellfun(@(text) fwrite(stream, [text, char(0)]), answers);
    fclose(stream);
end

function answer = is_known(name)
    % The name may go on with fields, as in `optimset.Display`, so each of its starts is tried.
    answer = iskeyword(name) || any(strcmp(strtok(name, '.'), {'ans', 'varargin', 'varargout', 'handle', 'meta'}));
    for last = [find(name == '.') - 1, numel(name)]
        start = name(1:last);
        if any(start == '.')
            parts = ostrsplit(start, '.');
            answer |= ~isempty(file_in_loadpath([sprintf('+%s/', parts{1:end - 1}) parts{end} '.m']));
        else
            answer |= exist(start, 'builtin') || ...
                           ~isempty(file_in_loadpath(strcat(start, {'.m', '.oct', '.mex'}))) || ...
                           any(strcmp(start, {autoload().function}));
        end
    end
end

function names = known_methods()
    % Those of the classes on the path, such as the systems of the control package.
    names = [methods('containers.Map'); methods('inputParser'); methods('VideoWriter'); methods('fsqp_pool')];
    for folder = ostrsplit(path(), pathsep())
        entries = readdir(folder{1});
        for class_folder = entries(strncmp(entries, '@', 1))(:)'
            names = [names; regexprep(readdir([folder{1} '/' class_folder{1}]), '\.m$', '')];
        end
    end
end
