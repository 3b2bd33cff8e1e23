function fsqp_keep_hidden(figure, notice)
    % Without a display, gnuplot would draw a visible figure in letters among the results.
    set(figure, 'visible', 'off');
    addlistener(figure, 'visible', @(~, ~) set(figure, 'visible', 'off'));
    if ~isempty(notice)
        fsqp_notice(notice);
    end
end
