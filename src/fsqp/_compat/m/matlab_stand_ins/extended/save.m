function varargout = save(varargin)
    % MATLAB's save: a MAT-file, whose name ends in .mat unless it has another extension.
    is_option = strncmp(varargin, '-', 1) & ~strcmp(varargin, '-');
    options = lower(varargin(is_option));
    place = find(~is_option & ~strcmp([{''}, varargin(1:end - 1)](1:nargin), '-struct'), 1);
    if place
        varargin{place} = fsqp_new_path(varargin{place});
    end
    own_formats = {'-text', '-binary', '-float-binary', '-hdf5', '-float-hdf5', '-mat-binary', '-mat4-binary', ...
                   '-mat7-binary', '-zip', '-z', '-ascii'};
    if any(ismember(options, own_formats)) || any(strcmp(varargin, '-')) || ~iscellstr(varargin) || fsqp_wants_octaves()
        if place && iscellstr(varargin)
            % MATLAB has -ascii too, and its load prefers the MAT-file even then.
            fsqp_saved_bare(varargin{place}, ~any(strcmp(options, '-ascii')));
        end
        fsqp_held(varargin);
        [varargout{1:nargout}] = evalin('caller', ['builtin(''save'', fsqp_held(){:})' repmat(';', 1, ~nargout)]);
        return
    end

    file = 'matlab.mat';
    if place
        file = varargin{place};
        varargin(place) = [];
    end
    appended = file;
    if isempty(nthargout(3, @fileparts, file))
        file = [file '.mat'];
        % -append keeps what Octave's own save has stored under the bare name.
        if ~(isfile(appended) && (~isfile(file) || fsqp_saved_bare(appended)))
            appended = file;
        end
    end
    fsqp_saved_bare(regexprep(file, '\.mat$', ''), false);
    patterns = varargin(~strncmp(varargin, '-', 1));
    is_struct = any(strcmp(options, '-struct'));
    variables = struct();
    if is_struct && ~isempty(patterns) && isvarname(patterns{1})
        variables = evalin('caller', patterns{1});
        patterns(1) = [];
    end
    if is_struct && ~(isstruct(variables) && isscalar(variables))
        error('fsqp:input', 'save: -struct needs the name of one struct');
    end
    evalin('caller', 'fsqp_held({builtin(''who'')});');
    names = merge(is_struct, fieldnames(variables), fsqp_held(){1});
    names = fsqp_chosen(names(:)', patterns, any(strcmp(options, '-regexp')));
    chosen = struct();
    for name = names
        if is_struct
            chosen.(name{1}) = variables.(name{1});
        else
            chosen.(name{1}) = evalin('caller', name{1});
        end
    end

    format = [options(ismember(options, {'-v4', '-v6'})), {'-v7'}]{1};
    earlier = [];
    if any(strcmp(options, '-append')) && isfile(appended)
        earlier = builtin('load', appended);
    end
    % A file of plain numbers loads as a matrix, and has no variables to keep.
    if isstruct(earlier)
        earlier = fsqp_unpacked(earlier);
        for name = names
            earlier.(name{1}) = chosen.(name{1});
        end
        chosen = earlier;
    elseif ~is_struct && ~isempty(names) && ~any(cellfun(@fsqp_needs_packing, struct2cell(chosen)))
        % From the caller's own workspace, a global is saved as a global.
        fsqp_held([{format, file}, names]);
        evalin('caller', 'builtin(''save'', fsqp_held(){:});');
        return
    end
    chosen = fsqp_packed(chosen);
    builtin('save', format, file, '-struct', 'chosen');
end

function chosen = fsqp_chosen(names, patterns, is_regexp)
    chosen = merge(isempty(patterns), names, cell(1, 0));
    for pattern = patterns(:)'
        whole = merge(is_regexp, pattern{1}, ['^' regexptranslate('wildcard', pattern{1}) '$']);
        found = names(~cellfun('isempty', regexp(names, whole, 'once')));
        if isempty(found) && ~is_regexp && ~any(pattern{1} == '*')
            error('fsqp:input', 'save: there is no variable ''%s''', pattern{1});
        end
        chosen = [chosen, found(~ismember(found, chosen))];
    end
end

function answer = fsqp_needs_packing(value)
    % Octave cannot write a handle in a MAT-file, and reads a sparse logical back as numbers.
    if isstruct(value)
        value = struct2cell(value);
    end
    if iscell(value)
        answer = any(cellfun(@fsqp_needs_packing, value(~cellfun('isreal', value) | cellfun('islogical', value)))(:));
    else
        answer = isobject(value) || isa(value, 'function_handle') || (issparse(value) && islogical(value));
    end
end

function variables = fsqp_packed(variables)
    % Those that need it go into arrays of bytes, in Octave's own format. See fsqp_unpacked.m.
    packed = struct();
    draft = tempname(fileparts(mfilename('fullpath')));
    for name = fieldnames(variables)(cellfun(@fsqp_needs_packing, struct2cell(variables)))'
        value = variables.(name{1});
        variables = rmfield(variables, name{1});
        try
            builtin('save', '-binary', draft, 'value');
            packed.(name{1}) = uint8(fileread(draft));
        catch
            fsqp_say(sprintf('save leaves out %s, since Octave cannot save an object of a classdef', name{1}));
        end
    end
    [~] = unlink(draft);
    if numfields(packed)
        variables.fsqp_packed = packed;
    end
end
