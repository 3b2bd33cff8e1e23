function [table, defaults] = fsqp_option_table(as_struct, solver)
    % The options of the toolbox's solvers: every spelling, with its new name, its old name and its default for SOLVER.
    % AS_STRUCT gives an empty field for each old name instead. DEFAULTS is what optimset(SOLVER) returns.
    persistent kept
    if isempty(kept)
        kept = read_table([fileparts(mfilename('fullpath')) '/fsqp_optimoptions.txt']);
    end
    table = kept;
    if nargin == 2
        solvers = fsqp_toolbox_table();
        for pair = solvers.(solver).defaults'
            table.defaults(strcmp(table.names, pair{1})) = pair(2);
        end
    end
    if as_struct
        % Octave's optimset calls a name ambiguous if another starts with it, so the longer is left out.
        names = unique(kept.old_names);
        is_longer = cellfun(@(name, before) strncmp(name, before, numel(before)), names, [{' '}, names(1:end - 1)]);
        table = cell2struct(cell(1, sum(~is_longer)), names(~is_longer), 2);
    elseif nargout == 2
        defaults = struct();
        switches = {'off', 'on'};
        for k = 1:numel(table.names)
            value = table.defaults{k};
            if islogical(value)
                value = switches{1 + value};
            end
            defaults.(table.old_names{k}) = value;
        end
    end
end

function table = read_table(file)
    % The first COMMON spellings are those above the rule.
    table = struct('spellings', {{}}, 'names', {{}}, 'old_names', {{}}, 'defaults', {{}}, 'common', 0);
    for line = regexp(fileread(file), '^[^#\r\n]+', 'match', 'lineanchors')
        words = regexp(line{1}, '\S+', 'match');
        if strcmp(words{1}, '---')
            table.common = numel(table.spellings);
            continue
        end
        spellings = words([1, 3:end]);
        places = numel(table.spellings) + (1:numel(spellings));
        table.spellings(places) = spellings;
        table.names(places) = words(1);
        table.old_names(places) = spellings(min(2, end));
        table.defaults(places) = {fsqp_option_value(words{2})};
    end
end
