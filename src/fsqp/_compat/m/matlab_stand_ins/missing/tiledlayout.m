function varargout = tiledlayout(varargin)
    % A grid for nexttile to fill with subplots. A flowing layout has three rows and columns.
    shape = [3, 3];
    if nargin > 1 && isnumeric(varargin{2})
        shape = [varargin{1:2}];
    end
    texts = find(cellfun(@ischar, varargin) & ~strcmpi(varargin, 'flow'), 1);
    fsqp_ignored('tiledlayout', varargin([texts, nargin + 1](1):2:end));
    clf();
    setappdata(gcf(), 'fsqp_tiles', [shape, 0]);
    varargout = repmat({zeros(1, 0)}, 1, nargout);
end
