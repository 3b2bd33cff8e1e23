function variables = fsqp_load(file)
    % Load what values.py saved, with its texts turned back from bytes.
    variables = with_texts(builtin('load', file));
end

function value = with_texts(value)
    if iscell(value)
        value = cellfun(@with_texts, value, 'UniformOutput', false);
    elseif isstruct(value) && isfield(value, 'fsqp_utf8')
        value = char(value.fsqp_utf8(:)');
    elseif isstruct(value) && isscalar(value)
        value = structfun(@with_texts, value, 'UniformOutput', false);
    end
end
