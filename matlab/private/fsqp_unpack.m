function items = fsqp_unpack(message)
    % The columns that fsqp_pack joined.
    count = message(1);
    ends = 1 + count + cumsum([0; message(2:count + 1)]);
    items = cell(1, count);
    for k = 1:count
        items{k} = message(ends(k) + 1:ends(k + 1));
    end
end
