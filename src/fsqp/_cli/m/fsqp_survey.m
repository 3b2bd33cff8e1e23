function fsqp_survey()
    % For `fsqp doctor`: describe the packages and the graphics, each in a file of the current folder.
    found = pkg('list');
    text = strjoin(cellfun(@(one) [one.name ' ' one.version], found, 'UniformOutput', false), ', ');
    missing = setdiff(fsqp_packages(), cellfun(@(one) one.name, found, 'UniformOutput', false));
    if isempty(found)
        text = 'none';
    end
    if ~isempty(missing)
        text = [text '; not installed: ' strjoin(missing, ', ')];
    end
    write('packages.txt', text);
    toolkits = getappdata(0, 'fsqp_toolkits');
    if isempty(toolkits)
        text = 'no toolkit; scripts go on without their plots. Install gnuplot to save them with --figures';
    elseif strcmp(get(0, 'defaultfigurevisible'), 'on')
        text = [strjoin(toolkits, ', ') '; plots appear on the display, by ' graphics_toolkit()];
    else
        text = [strjoin(toolkits, ', ') '; no display, but fsqp run --figures can save plots'];
    end
    write('graphics.txt', text);
end

function write(file, text)
    stream = fopen(file, 'w');
    fputs(stream, text);
    fclose(stream);
end
