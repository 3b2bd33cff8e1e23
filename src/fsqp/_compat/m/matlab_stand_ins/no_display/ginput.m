function varargout = ginput(varargin)
    % Points made up here would be taken for the user's.
    error('fsqp:interactive', 'ginput waits for the mouse, and there is no display');
end
