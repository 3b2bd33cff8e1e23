function exportgraphics(handle, file, varargin)
    % Save the whole figure.
    fsqp_ignored('exportgraphics', varargin(1:2:end));
    saveas(ancestor(handle, 'figure'), file);
end
