function frame = getframe(varargin)
    % Nothing is drawn without a display, so the frame is white.
    position = get(gcf(), 'position');
    frame = struct('cdata', repmat(uint8(255), round([position([4, 3]), 3])), 'colormap', []);
end
