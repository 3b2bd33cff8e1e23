function varargout = sgtitle(words, varargin)
    % A title above all the subplots.
    current = get(gcf(), 'currentaxes');
    whole = axes('position', [0, 0, 1, 1], 'visible', 'off', 'handlevisibility', 'off');
    handle = text(0.5, 0.98, words, 'parent', whole, 'horizontalalignment', 'center', 'fontweight', 'bold');
    set(gcf(), 'currentaxes', current);
    set_known('sgtitle', handle, varargin);
    varargout = repmat({handle}, 1, nargout);
end
