function fsqp_export(file, values)
    % Save the cell VALUES for values.py. SciPy would garble text that is not ASCII, and take a logical for a number.
    variables = struct();
    for k = 1:numel(values)
        variables.(sprintf('v%d', k)) = wrapped(values{k});
    end
    builtin('save', '-v7', file, '-struct', 'variables');
end

function value = wrapped(value)
    if isa(value, 'function_handle')
        value = func2str(value);
    end
    if ischar(value) && (isrow(value) || isempty(value))
        value = struct('fsqp_utf8', uint8(value));
    elseif islogical(value)
        value = struct('fsqp_logical', double(value));
    elseif iscell(value)
        value = cellfun(@wrapped, value, 'UniformOutput', false);
    elseif isstruct(value)
        value = reshape(cell2struct(wrapped(struct2cell(value)), fieldnames(value), 1), size(value));
    elseif ~any(strcmp(typeinfo(value), {'class', 'string', 'sq_string'})) && ~isnumeric(value)
        % An object of the old kind, such as a system of the control package, can be saved.
        error('fsqp:input', 'a %s cannot be sent to Python. Return the numbers that it holds', class(value));
    end
end
