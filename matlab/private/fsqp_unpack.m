function items = fsqp_unpack(message)
    % The columns that fsqp_pack joined.
    count = message(1);
    items = mat2cell(message(count + 2:end), message(2:count + 1), 1)';
end
