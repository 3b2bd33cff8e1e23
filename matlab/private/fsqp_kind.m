function kind = fsqp_kind(value)
    % What VALUE is, in words, or '' if it is made of real numbers.
    if ischar(value) || isa(value, 'string')
        kind = 'text';
    elseif ~(isnumeric(value) || islogical(value))
        kind = ['a ' class(value)];
    elseif ~isreal(value)
        kind = 'a complex value';
    else
        kind = '';
    end
end
