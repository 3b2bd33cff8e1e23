function varargout = nexttile(varargin)
    % The next subplot of tiledlayout's grid, or the one with this number.
    if ~isappdata(gcf(), 'fsqp_tiles')
        tiledlayout();
    end
    if any(cellfun('prodofsize', varargin) > 1)
        fsqp_ignored('nexttile', {'the span or the side of a tile'});
    end
    tiles = getappdata(gcf(), 'fsqp_tiles');
    numbers = [varargin{cellfun(@isscalar, varargin)}, mod(tiles(3), tiles(1) * tiles(2)) + 1];
    tiles(3) = numbers(1);
    setappdata(gcf(), 'fsqp_tiles', tiles);
    varargout = repmat({subplot(tiles(1), tiles(2), tiles(3))}, 1, nargout);
end
