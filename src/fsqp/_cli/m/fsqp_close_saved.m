function fsqp_close_saved(figure, ~)
    % Scripts often close a figure before they end.
    fsqp_save_figures(figure);
    delete(figure);
end
