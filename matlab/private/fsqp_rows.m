function outputs = fsqp_rows(f, x, rows)
    % f(x, j) for each column [j; low; high] of ROWS. After a value outside its window, the rest are left empty.
    outputs = cell(1, size(rows, 2));
    is_guarded = ~all(isnan(rows(2, :)));
    for k = 1:numel(outputs)
        % In Octave 10 an output that was not set leaves this cell empty.
        value = {f(x, rows(1, k))};
        if isempty(value)
            fsqp_unset_output(f, 1);
        end
        outputs(k) = value;
        if is_guarded
            value = value{1};
            if ~isreal(value)
                value = fsqp_real(value);
            end
            if ~(isreal(value) && isscalar(value) && double(value) >= rows(2, k) && double(value) <= rows(3, k))
                return
            end
        end
    end
end
