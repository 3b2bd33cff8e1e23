function item = fsqp_encode(value)
    % Numbers, a sparse matrix, text, a cell or one struct as a column of doubles. encoding.py describes the format.
    if issparse(value)
        [rows, columns, entries] = find(value);
        item = [1; size(value)'; rows(:); columns(:); double(entries(:))];
    elseif ischar(value)
        item = [2; 0; double(fsqp_text(value))'];
    elseif iscell(value)
        item = [3; fsqp_pack(cellfun(@fsqp_encode, value(:), 'UniformOutput', false))];
    elseif isstruct(value)
        names = fieldnames(value);
        values = cellfun(@fsqp_encode, struct2cell(value), 'UniformOutput', false);
        item = [4; fsqp_pack([{sprintf('%s\n', names{:})}; values])];
    else
        item = [0; ndims(value); size(value)'; double(full(value(:)))];
    end
end
