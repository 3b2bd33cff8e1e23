function message = fsqp_pack(items)
    % One column of doubles from a cell of numbers and texts: their count, their lengths, their entries.
    items = items(:);
    for k = 1:numel(items)
        items{k} = double(items{k}(:));
    end
    message = [numel(items); cellfun('prodofsize', items); vertcat(items{:})];
end
