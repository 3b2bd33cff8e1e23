function varargout = parpool(varargin)
    % A pool of one worker, whatever is asked for.
    [varargout{1:nargout}] = gcp();
end
