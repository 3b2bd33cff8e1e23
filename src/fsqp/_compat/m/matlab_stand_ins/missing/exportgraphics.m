function exportgraphics(handle, file, varargin)
    % Save the whole figure. Options are ignored.
    saveas(ancestor(handle, 'figure'), file);
end
