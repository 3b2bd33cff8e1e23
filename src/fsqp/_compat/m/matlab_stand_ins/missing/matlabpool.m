function varargout = matlabpool(varargin)
    % The old form of parpool. Its size is 0, which means that loops run in this session.
    varargout = repmat({0}, 1, nargout);
end
