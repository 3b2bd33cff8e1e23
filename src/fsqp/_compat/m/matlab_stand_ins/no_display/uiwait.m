function uiwait(varargin)
    % Without a display there is nothing to wait for.
end
