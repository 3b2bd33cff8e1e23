function value = fsqp_decode(item)
    % The value that encoding.py has made into ITEM. A cell comes as a row.
    if numel(item) == 1
        value = item;
        return
    end
    switch item(1)
        case 0
            value = reshape(item(3 + item(2):end), item(3:2 + item(2))');
        case 1
            entries = reshape(item(4:end), [], 3);
            value = sparse(entries(:, 1), entries(:, 2), entries(:, 3), item(2), item(3));
        case 2
            value = '';
            if numel(item) > 2
                value = fsqp_text(item(3:end));
            end
        case 3
            value = decoded(item, 1);
        case 4
            [values, items] = decoded(item, 2);
            value = cell2struct(values, regexp(char(items{1}'), '\w+', 'match'), 2);
    end
end

function [values, items] = decoded(item, first)
    values = cell(1, 0);
    if item(2) > 0
        items = fsqp_unpack(item(2:end));
        values = items(first:end);
        % Most are plain numbers, which need no call.
        for k = find(cellfun('prodofsize', values) > 1)
            values{k} = fsqp_decode(values{k});
        end
    end
end
