function varargout = which(varargin)
    % Names the user's own file, and not its copy, since code finds its data that way.
    own = fsqp_shadowed('which');
    if nargout == 0
        text = evalc('own(varargin{:})');
        files = regexp(text, '(?<=from the file ).*?(?=\n)', 'match');
        for k = 1:numel(files)
            text = strrep(text, files{k}, fsqp_original(files{k}));
        end
        fputs(stdout, text);
        return
    end
    [varargout{1:nargout}] = own(varargin{:});
    for k = 1:min(nargout, nargin)
        fsqp_held({varargin{k}, 'var'});
        evalin('caller', 'fsqp_held({builtin(''exist'', fsqp_held(){:})});');
        if fsqp_held(){1}
            varargout{k} = 'variable';
        elseif ischar(varargout{k})
            varargout{k} = fsqp_original(varargout{k});
        end
    end
end
