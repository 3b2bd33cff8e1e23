function varargout = fsqp_named(varargin)
    % fsqp_named(question, name) asks about a user's function. exist and which see variables first, and
    % feval sees local functions first, so this file has none that a user's function could be named after.
    switch varargin{1}
        case 'exist'
            varargout = {exist(varargin{2})};
        case 'which'
            varargout = {which(varargin{2})};
        case 'caller'
            varargout = {feval(@(fsqp_name) @(varargin) feval(fsqp_name, varargin{:}), varargin{2})};
    end
end
