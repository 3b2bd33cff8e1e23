function varargout = load(varargin)
    % MATLAB's load: a name with no extension means the MAT-file, if there is one. It names what Octave cannot read.
    if ~iscellstr(varargin)
        error('fsqp:input', 'load: the file and the variables must be given by their names');
    end
    places = find(~strncmp(varargin, '-', 1));
    if isempty(places)
        varargin{end + 1} = 'matlab.mat';
        places = numel(varargin);
    end
    file = fsqp_found(varargin{places(1)});
    if isempty(nthargout(3, @fileparts, file)) && isfile(fsqp_found([file '.mat'])) && ...
       ~(isfile(file) && (fsqp_saved_bare(file) || fsqp_wants_octaves()))
        file = fsqp_found([file '.mat']);
    end
    varargin{places(1)} = file;
    patterns = varargin(places(2:end));
    is_mat = fsqp_inspect(file);
    if is_mat && ~isempty(patterns)
        varargin{end + 1} = 'fsqp_packed';
    end

    packed = struct();
    if nargout > 0
        varargout = {builtin('load', varargin{:})};
        if isfield(varargout{1}, 'fsqp_packed')
            packed.fsqp_packed = varargout{1}.fsqp_packed;
            varargout{1} = rmfield(varargout{1}, 'fsqp_packed');
        end
    else
        fsqp_held(varargin);
        evalin('caller', 'builtin(''load'', fsqp_held(){:});');
        evalin('caller', 'fsqp_held({builtin(''exist'', ''fsqp_packed'', ''var'')});');
        if fsqp_held(){1}
            packed.fsqp_packed = evalin('caller', 'fsqp_packed');
            evalin('caller', 'builtin(''clear'', ''fsqp_packed'');');
        end
    end
    for [value, name] = fsqp_unpacked(packed)
        if ~isempty(patterns) && ~any(cellfun(@(one) any(regexp(name, ['^' regexptranslate('wildcard', one) '$'])), patterns))
            continue
        elseif nargout > 0
            varargout{1}.(name) = value;
        else
            assignin('caller', name, value);
        end
    end
end

function file = fsqp_found(file)
    % Like a function, a file may be anywhere on the path.
    file = fsqp_path(file);
    if ~isfile(file) && ~any(file == '/') && ~isempty(file_in_loadpath(file))
        file = file_in_loadpath(file);
    end
end

function is_mat = fsqp_inspect(file)
    % Whether it is a MAT-file. If another program wrote it, tell of the objects in it.
    persistent plain = {}
    header = '';
    if isfile(file) && (stream = builtin('fopen', file, 'r')) >= 0
        header = fread(stream, [1, 128], 'char=>char');
        fclose(stream);
    end
    is_mat = numel(header) == 128 && strncmp(header, 'MATLAB 5.0', 10);
    if strncmp(header, 'MATLAB 7.3', 10)
        fsqp_say(sprintf('%s has the format -v7.3, of which Octave reads only plain arrays. Save it with -v7', file));
    elseif is_mat && isempty(strfind(header, 'Octave')) && ~fsqp_is_oct2py(dbstack(2))
        % MATLAB notes in bytes 117 to 124 where the data of objects are. Of a numbered series of files without
        % that note, only the first is searched, since that takes a tenth of a second.
        series = file(~isdigit(file));
        if any(header(117:124) ~= 0 & header(117:124) ~= ' ') || ~any(strcmp(series, plain))
            plain = union(plain, {series});
            lost = fsqp_ask('lost_objects', {make_absolute_filename(tilde_expand(file))}){1};
            if ~isempty(lost)
                fsqp_say(sprintf('Octave cannot read these in %s: %s. Save them as plain arrays', file, lost));
            end
        end
    end
end

function answer = fsqp_is_oct2py(frames)
    answer = ~isempty(frames) && strncmp(frames(1).name, '_pyeval', 7);
end
