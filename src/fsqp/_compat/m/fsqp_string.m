function text = fsqp_string(value)
    % MATLAB's string(VALUE), as characters. Several strings come as a cell.
    if ischar(value) && size(value, 1) <= 1
        % Between single quotes, so that a format still has its escapes read.
        text = char(double(value));
    elseif numel(value) ~= 1
        fsqp_say('Octave has no string arrays, so this gives a cell of texts');
        if ischar(value)
            value = cellstr(value);
        end
        text = arrayfun(@fsqp_string, value, 'UniformOutput', false);
    elseif iscell(value)
        text = fsqp_string(value{1});
    elseif islogical(value)
        text = merge(value, 'true', 'false');
    elseif isnumeric(value)
        text = num2str(full(value));
    else
        error('fsqp:string', 'a %s cannot be made into a string', class(value));
    end
end
