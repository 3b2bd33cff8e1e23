function number = fsqp_double(value)
    % MATLAB's double(VALUE), where text is a string.
    if ischar(value)
        number = str2double(value);
    else
        number = double(value);
    end
end
