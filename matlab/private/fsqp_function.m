function f = fsqp_function(given, label, lookup)
    % A handle for the function that the user gave as LABEL, or [] if it is empty.
    % The local functions below bear our prefix, since Octave would take one for a user's of the same name.
    if isa(given, 'string')
        given = char(given);
    end
    if isa(given, 'function_handle') || isa(given, 'inline')
        f = given;
        return
    elseif isempty(given)
        f = [];
        return
    elseif ~ischar(given) || size(given, 1) ~= 1
        error('fsqp:input', 'fsqp: %s must be a function handle or a name, not a %s', label, class(given));
    end
    name = regexprep(strtrim(given), '\.m$', '');
    if isempty(regexp(name, '^[A-Za-z]\w*(\.[A-Za-z]\w*)*$', 'once'))
        error('fsqp:input', 'fsqp: %s: ''%s'' is not the name of a function. %s', ...
              label, given, fsqp_remedy_for_text(name, label));
    end
    if fsqp_is_octave() && ~isempty(file_in_loadpath(['@' name '/' name '.m']))
        % "fsqp run" has made a copy for this function, which only a call by name reaches.
        f = fsqp_named('caller', name);
        return
    end
    f = lookup(name);
    file = fsqp_source_file(f, name);
    % 103 is Octave's code for a function that a script has defined.
    if ~(fsqp_named('exist', name) == 103 || fsqp_is_users(file))
        error('fsqp:input', ['fsqp: %s: no function ''%s'' of yours was found. Looked among the caller''s ' ...
                             'functions, in %s and on the path. %s'], label, name, pwd(), fsqp_remedy_for_name(name));
    end
    try
        % Compiled functions do not tell their number of arguments, and cannot be scripts.
        if ~isempty(regexp(file, '\.m$', 'once'))
            nargin(f);
        end
    catch problem
        error('fsqp:input', 'fsqp: %s: ''%s'' cannot be called as a function. Is it a script? %s', ...
              label, name, problem.message);
    end
end

function remedy = fsqp_remedy_for_text(text, label)
    if ~isempty(regexp(text, '^(~|[A-Za-z]:)?[\w .\\/-]*[\\/][A-Za-z]\w*$', 'once'))
        remedy = 'Use addpath for its folder';
    elseif strncmp(text, '@', 1)
        remedy = 'Pass the handle without the quotes';
    elseif any(strcmp(label, {'obj', 'constr', 'gradob', 'gradcn'}))
        remedy = ['For an expression, pass a handle: @(x, j) ' text];
    else
        remedy = ['For an expression, pass a handle: @(x) ' text];
    end
end

function remedy = fsqp_remedy_for_name(name)
    remedy = ['A nested function cannot be found by its name: pass @' name];
    if any(strcmpi(name, {'grobfd', 'grcnfd'}))
        remedy = 'For finite differences, pass '''' in its place';
        return
    end
    for folder = [{pwd()}, strsplit(path(), pathsep())]
        if fsqp_is_shipped([folder{1} filesep()]) || ~exist(folder{1}, 'dir')
            continue
        elseif fsqp_is_octave()
            % Octave's dir would read the folder's name as a pattern.
            files = readdir(folder{1});
        else
            listing = dir(folder{1});
            files = {listing.name};
        end
        alike = files(strcmpi(files, [name '.m']) & ~strcmp(files, [name '.m']));
        if ~isempty(alike)
            remedy = sprintf('Names are case-sensitive, and there is a file %s', alike{1});
            return
        end
    end
end

function file = fsqp_source_file(f, name)
    about = functions(f);
    file = about.file;
    if isempty(file)
        file = fsqp_named('which', name);
    end
end

function answer = fsqp_is_users(file)
    % A missing gradient.m must not fall through to the function of that name that ships with the system.
    % Most files are in the current folder, and listing the packages is slow.
    answer = (strcmp(fileparts(file), pwd()) || ~fsqp_is_shipped(file)) && any(exist(file, 'file') == [2, 3, 6]);
end

function answer = fsqp_is_shipped(file)
    answer = any(cellfun(@(folder) strncmp(file, folder, numel(folder)), fsqp_shipped_folders()));
end
