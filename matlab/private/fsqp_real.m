function value = fsqp_real(value)
    % A function's result, with NaN for each complex entry: a root or logarithm beyond its domain.
    if isnumeric(value) && ~isreal(value)
        is_complex = imag(value) ~= 0;
        value = double(real(value));
        % The solver knows this NaN by its bits, and can say why the value is missing.
        value(is_complex) = hex2num('7ff8000000000c01');
    end
end
