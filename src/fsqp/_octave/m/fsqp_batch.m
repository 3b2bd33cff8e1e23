function reply = fsqp_batch(message, varargin)
    % The values of the toolbox's functions at several points, as one result for fsqp_whole.m. Octave only.
    % The reply is the size of each output, then their entries; or [] if some output is not made of numbers.
    items = fsqp_unpack(message);
    [names, shape, plan, points] = items{:};
    functions = cellfun(@fsqp_handle, ostrsplit(char(names'), ' '), 'UniformOutput', false);
    outputs = cell(plan(end), 1);
    for call = [reshape(plan, 3, []); reshape(points, prod(shape), [])]
        [outputs{call(2):call(3)}] = functions{call(1)}(reshape(call(4:end), shape'), varargin{:});
    end
    reply = [];
    if all(cellfun('isnumeric', outputs) | cellfun('islogical', outputs))
        columns = cellfun(@(value) double(value(:)), outputs, 'UniformOutput', false);
        reply = [cellfun('numel', columns); vertcat(columns{:})];
    end
end
