function name = fsqp_property(search, spelling)
    % The property that SPELLING stands for, in any case. The start of a name will do, if it fits only one.
    spelling = char(spelling);
    names = fieldnames(search.properties);
    found = [names(strcmpi(spelling, names)); search.aliases(strcmpi(spelling, search.aliases(:, 1)), 2)];
    if isempty(found)
        found = names(strncmpi(spelling, names, max(numel(spelling), 1)));
    end
    if numel(found) ~= 1
        error('fsqp:input', '%s: there is no property ''%s''. The properties are %s', ...
              search.kind, spelling, strjoin(names', ', '));
    end
    name = found{1};
end
