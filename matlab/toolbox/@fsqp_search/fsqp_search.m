function made = fsqp_search(kind, pairs, points)
    % Private to fsqp: a search or a set of start points. KIND is the name of the function that makes it.
    % Octave can save this kind of class, but no classdef.
    fields = struct('kind', '', 'properties', struct(), 'aliases', {cell(0, 2)}, 'points', []);
    if nargin == 3
        fields.properties = struct('NumStartPoints', size(points, 1), 'StartPointsDimension', size(points, 2));
        fields.kind = kind;
        fields.points = points;
    elseif nargin == 2
        table = fsqp_toolbox('solvers');
        spec = table.(kind);
        fields.kind = kind;
        fields.properties = cell2struct(spec.properties(:, 2), spec.properties(:, 1), 1);
        if isfield(spec, 'aliases')
            fields.aliases = spec.aliases;
        end
    end
    made = class(fields, 'fsqp_search');
    if nargin ~= 2
        return
    end
    if ~isempty(pairs) && isa(pairs{1}, 'fsqp_search')
        earlier = pairs{1};
        for name = intersect(fieldnames(earlier.properties), fieldnames(made.properties))'
            made.properties.(name{1}) = earlier.properties.(name{1});
        end
        pairs(1) = [];
    end
    if mod(numel(pairs), 2) || ~all(cellfun(@(name) ischar(name) || isa(name, 'string'), pairs(1:2:end)))
        error('fsqp:input', '%s: properties must come in pairs of a name and a value', kind);
    end
    for pair = reshape(pairs, 2, [])
        made.properties.(fsqp_property(made, pair{1})) = pair{2};
    end
end
