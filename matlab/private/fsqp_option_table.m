function [table, defaults] = fsqp_option_table(as_struct)
    % The options of the toolbox doors: every spelling, with its new name, its old name and its default.
    % AS_STRUCT gives an empty field for each old name instead. DEFAULTS is what optimset('fmincon') returns.
    persistent kept kept_defaults
    if isempty(kept)
        [kept, kept_defaults] = read_table([fileparts(mfilename('fullpath')) '/fsqp_optimoptions.txt']);
    end
    table = kept;
    defaults = kept_defaults;
    if as_struct
        % Octave's optimset calls a name ambiguous if another starts with it, so the longer is left out.
        names = unique(kept.old_names);
        is_longer = cellfun(@(name, before) strncmp(name, before, numel(before)), names, [{' '}, names(1:end - 1)]);
        table = cell2struct(cell(1, sum(~is_longer)), names(~is_longer), 2);
    end
end

function [table, defaults] = read_table(file)
    table = struct('spellings', {{}}, 'names', {{}}, 'old_names', {{}}, 'defaults', {{}});
    defaults = struct();
    for line = regexp(fileread(file), '^[^#\r\n]+', 'match', 'lineanchors')
        words = regexp(line{1}, '\S+', 'match');
        spellings = words([1, 3:end]);
        old_name = spellings{min(2, end)};
        [value, defaults.(old_name)] = read_default(words{2});
        places = numel(table.spellings) + (1:numel(spellings));
        table.spellings(places) = spellings;
        table.names(places) = words(1);
        table.old_names(places) = {old_name};
        table.defaults(places) = {value};
    end
end

function [value, old_value] = read_default(word)
    switch word
        case '[]'
            value = [];
        case {'true', 'false'}
            value = strcmp(word, 'true');
        otherwise
            value = str2double(word);
            if isnan(value)
                value = word;
            end
    end
    old_value = value;
    if islogical(value)
        switches = {'off', 'on'};
        old_value = switches{1 + value};
    end
end
