function fsqp_graphics(code)
    % Let plots appear where they can. Elsewhere they are built but never drawn, so handles and `set` still work.
    folders = {'extended'};
    toolkits = available_graphics_toolkits();
    setappdata(0, 'fsqp_toolkits', toolkits);
    if isempty(toolkits)
        % A figure needs a toolkit, and this one asks only that its program be a file, until it draws.
        gnuplot_binary([code '/fsqp_graphics.m']);
        register_graphics_toolkit('gnuplot');
        __init_gnuplot__();
        set(0, 'defaultfigure__graphics_toolkit__', 'gnuplot');
        folders = {'extended', 'no_display', 'no_toolkit'};
        hide('Octave has no graphics toolkit, so plots are neither shown nor saved');
    elseif ~have_window_system()
        folders = {'extended', 'no_display'};
        if isempty(getenv('FSQP_RUN_FIGURES'))
            hide('there is no display, so plots are not shown. `fsqp run --figures DIR` saves them');
        else
            hide('');
        end
    end
    addpath(strcat([code '/matlab_stand_ins/'], folders){:});
end

function hide(notice)
    set(0, 'defaultfigurevisible', 'off', 'defaultfigurecreatefcn', @(figure, ~) fsqp_keep_hidden(figure, notice));
end
