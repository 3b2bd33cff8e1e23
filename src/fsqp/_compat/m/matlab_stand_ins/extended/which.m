function varargout = which(varargin)
    % Names the user's own file, and not its copy, since code finds its data that way.
    [varargout{1:nargout}] = feval(fsqp_shadowed('which'), varargin{:});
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
