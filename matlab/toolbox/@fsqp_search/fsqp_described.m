function described = fsqp_described(search)
    % A struct that can travel to Python. Without a seed, one is drawn here, so that seeding rand repeats a search.
    described = struct('kind', search.kind, 'properties', search.properties, 'points', search.points);
    if isfield(search.properties, 'seed') && isempty(search.properties.seed)
        described.properties.seed = floor(rand() * 2^32);
    end
end
