function f = fsqp_function(given, label, lookup)
    % A handle for the function that the user gave as LABEL, or [] if it is empty.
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
        error('fsqp:input', 'fsqp: %s: ''%s'' is not the name of a function. Use addpath for its folder', ...
              label, given);
    end
    if fsqp_is_octave() && ~isempty(file_in_loadpath(['@' name '/' name '.m']))
        % "fsqp run" has made a stand-in for this function, which only a call by name reaches.
        f = @(varargin) feval(name, varargin{:});
        return
    end
    f = lookup(name);
    file = source_file(f, name);
    % 103 is Octave's code for a function that a script has defined.
    if ~(exist(name) == 103 || is_users(file))
        error('fsqp:input', ['fsqp: %s: no function ''%s'' of yours was found. Looked among the caller''s ' ...
                             'functions, in %s and on the path'], label, name, pwd());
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

function file = source_file(f, name)
    about = functions(f);
    file = about.file;
    if isempty(file)
        file = which(name);
    end
end

function answer = is_users(file)
    % A missing gradient.m must not fall through to the function of that name that ships with the system.
    if fsqp_is_octave()
        shipped = {feval('__octave_config_info__', 'fcnfiledir'), feval('__octave_config_info__', 'octfiledir')};
    else
        shipped = {fullfile(matlabroot(), 'toolbox')};
    end
    is_shipped = any(cellfun(@(folder) strncmp(file, folder, numel(folder)), shipped));
    answer = ~is_shipped && any(exist(file, 'file') == [2, 3, 6]);
end
