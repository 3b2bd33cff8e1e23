function reply = fsqp_listed(outputs)
    % The size and the entries of each output, or the place and the kind of the first that is not made of numbers.
    reply = {'ok'};
    for k = 1:numel(outputs)
        value = fsqp_real(outputs{k});
        kind = fsqp_kind(value);
        if ~isempty(kind)
            reply = {'unfit', k, kind};
            return
        end
        reply(end + 1:end + 2) = {size(value), full(value)};
    end
end
