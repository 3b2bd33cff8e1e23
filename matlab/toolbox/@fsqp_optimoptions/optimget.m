function value = optimget(options, name, value, ~)
    % The option NAME if it has been set, and otherwise VALUE or []. Other solvers ask for names that are not ours.
    if nargin < 3
        value = [];
    end
    for known = options.table.names(strcmpi(name, options.table.spellings))
        if ~isempty(known) && isfield(options.given, known{1}) && ~isempty(options.given.(known{1}))
            value = options.given.(known{1});
        end
    end
end
