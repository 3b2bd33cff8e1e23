function table = fsqp_toolbox_table()
    % fsqp_toolbox_solvers.txt as a struct with a field for each solver. That is a struct with the words of each line.
    persistent kept
    if isempty(kept)
        kept = read_table([fileparts(mfilename('fullpath')) '/fsqp_toolbox_solvers.txt']);
    end
    table = kept;
end

function table = read_table(file)
    table = struct();
    for line = regexp(regexprep(fileread(file), '\r?\n +', ' '), '^[^#\r\n]+', 'match', 'lineanchors')
        words = regexp(line{1}, '\S+', 'match');
        if words{1}(1) == '['
            name = words{1}(2:end - 1);
            table.(name) = struct('defaults', {{}});
        elseif strcmp(words{1}, 'like')
            table.(name) = table.(words{2});
        elseif any(strcmp(words{1}, {'defaults', 'properties', 'aliases'}))
            % These have a row for each name and its value.
            pairs = regexp(words(2:end), '=', 'split');
            pairs = vertcat(pairs{:});
            pairs(:, 2) = cellfun(@fsqp_option_value, pairs(:, 2), 'UniformOutput', false);
            table.(name).(words{1}) = pairs;
        elseif strcmp(words{1}, 'arguments')
            % A list of names for each form of the call.
            table.(name).forms = regexp(strsplit(strjoin(words(2:end), ' '), '|'), '\S+', 'match');
        else
            table.(name).(words{1}) = words(2:end);
        end
    end
end
