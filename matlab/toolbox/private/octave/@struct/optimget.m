function value = optimget(options, name, value, ~)
    % Octave's own warns of a name that is the start of another, as TolCon is of TolConSQP.
    if nargin < 3
        value = [];
    end
    if ~isfield(options, name)
        names = fieldnames(options);
        found = names(strcmpi(names, name));
        if isempty(found)
            found = names(strncmpi(names, name, numel(name)));
        end
        if numel(found) ~= 1
            return
        end
        name = found{1};
    end
    if ~isempty(options.(name))
        value = options.(name);
    end
end
