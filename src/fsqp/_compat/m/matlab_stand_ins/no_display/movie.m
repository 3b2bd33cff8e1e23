function movie(varargin)
    % Without a display there is nothing to watch.
end
