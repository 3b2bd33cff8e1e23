function reply = fsqp_listed(outputs)
    % The size and the entries of each output, or the place and the kind of the first that is not made of numbers.
    % A sparse matrix, unless it is a vector, goes with no size and in the general encoding.
    reply = {'ok'};
    for k = 1:numel(outputs)
        value = fsqp_real(outputs{k});
        kind = fsqp_kind(value);
        if ~isempty(kind)
            reply = {'unfit', k, kind};
            return
        end
        if issparse(value) && min(size(value)) > 1
            reply(end + 1:end + 2) = {[], fsqp_encode(value)};
        else
            reply(end + 1:end + 2) = {size(value), full(value)};
        end
    end
end
