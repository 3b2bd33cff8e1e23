function fsqp_save_figures(figures = flipud(get(0, 'children')))
    % Save figures in the folder of --figures: figure 1 as figure-1.png, and a later figure 1 as figure-1-2.png.
    persistent saved = []
    mlock();
    here = builtin('cd', builtin('getenv', 'FSQP_RUN_HOME'));
    for figure = figures(:)'
        if isempty(findall(figure, 'type', 'axes')) || strcmp(get(figure, 'tag'), 'waitbar')
            continue
        end
        try
            % print pastes its file's name into commands, so it gets a plain one.
            if strcmp(get(figure, '__graphics_toolkit__'), 'gnuplot')
                print_by_gnuplot(figure);
            else
                print(figure, '-dpng', 'figure.png');
            end
            if exist('figure.png', 'file')
                saved(end + 1) = max(ceil(figure), 0);
                name = regexprep(sprintf('figure-%d-%d.png', saved(end), sum(saved == saved(end))), '-1\.', '.');
                move_bytes('figure.png', [getenv('FSQP_RUN_FIGURES') '/' name]);
            end
        catch problem
            fprintf(stderr, 'fsqp: a figure was not saved: %s\n', problem.message);
        end
    end
    cd(here);
end

function print_by_gnuplot(figure)
    % The cairo device needs no Ghostscript.
    try
        evalc('print(figure, ''-dpngcairo'', ''-S800,600'', ''figure.png'')');
    catch
        print(figure, '-dpng', 'figure.png');
    end
end

function move_bytes(source, target)
    % movefile would go through a shell.
    bytes = fileread(source);
    unlink(source);
    [stream, reason] = fopen(target, 'w');
    if stream < 0
        error('%s: %s', target, reason);
    end
    fwrite(stream, bytes);
    fclose(stream);
end
