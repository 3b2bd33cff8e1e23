function variables = fsqp_load(file)
    % Load what values.py saved, with its texts turned back from bytes.
    variables = with_texts(builtin('load', file));
end

function value = with_texts(value)
    if iscell(value)
        value = cellfun(@with_texts, value, 'UniformOutput', false);
    elseif isstruct(value) && isfield(value, 'fsqp_utf8')
        value = char(value.fsqp_utf8(:)');
    elseif isstruct(value)
        value = reshape(cell2struct(with_texts(struct2cell(value)), fieldnames(value), 1), size(value));
    end
end
