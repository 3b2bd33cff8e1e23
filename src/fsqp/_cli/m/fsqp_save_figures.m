function fsqp_save_figures(figures = flipud(get(0, 'children')))
    % Save figures in the folder of --figures: figure 1 as figure-1.png, and a later figure 1 as figure-1-2.png.
    persistent saved = []
    mlock();
    draft = [getenv('FSQP_RUN_HOME') '/figure.png'];
    if any(ismember(draft, '"''`$%')) || (~ispc() && any(draft == '\'))
        % print pastes the names of its files into commands. Going there is a last resort: it drops relative
        % folders from the path.
        here = cd(fileparts(draft));
        back = onCleanup(@() cd(here));
        temporary = getenv('TMPDIR');
        setenv('TMPDIR', '.');
        restore = onCleanup(@() setenv('TMPDIR', temporary));
        draft = 'figure.png';
    end
    for figure = figures(:)'
        if isempty(findall(figure, 'type', 'axes')) || strcmp(get(figure, 'tag'), 'waitbar')
            continue
        end
        try
            if strcmp(get(figure, '__graphics_toolkit__'), 'gnuplot')
                print_by_gnuplot(figure, draft);
            else
                print(figure, '-dpng', draft);
            end
            if exist(draft, 'file')
                saved(end + 1) = max(ceil(figure), 0);
                name = regexprep(sprintf('figure-%d-%d.png', saved(end), sum(saved == saved(end))), '-1\.', '.');
                move_bytes(draft, [getenv('FSQP_RUN_FIGURES') '/' name]);
            end
        catch problem
            fprintf(stderr, 'fsqp: a figure was not saved: %s\n', problem.message);
        end
    end
end

function print_by_gnuplot(figure, draft)
    % The cairo device needs no Ghostscript.
    try
        evalc('print(figure, ''-dpngcairo'', ''-S800,600'', draft)');
    catch
        print(figure, '-dpng', draft);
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
