function answer = fsqp_compare(a, operator, b)
    % MATLAB's a == b, a < b and so on, where text is a string. Between numbers it is the plain comparison.
    is_text = [ischar(a) || iscellstr(a), ischar(b) || iscellstr(b)];
    if all(is_text)
        a = fsqp_texts(a);
        b = fsqp_texts(b);
        % Texts compare as their ranks do.
        [~, ~, ranks] = unique([a(:); b(:)]);
        b = reshape(ranks(numel(a) + 1:end), size(b));
        a = reshape(ranks(1:numel(a)), size(a));
    elseif any(is_text) && (isnumeric(a) && isempty(a) || isnumeric(b) && isempty(b))
        a = b = [];
    elseif any(is_text) && ~isobject(a) && ~isobject(b)
        error('fsqp:string', ['a string cannot be compared with a %s. For the codes of its characters, use single ' ...
                              'quotes'], class({a, b}{~is_text}));
    end
    names = {'eq', 'ne', 'lt', 'le', 'gt', 'ge'};
    answer = feval(names{strcmp(operator, {'==', '~=', '<', '<=', '>', '>='})}, a, b);
end

function texts = fsqp_texts(texts)
    % cellstr would drop trailing spaces.
    if ischar(texts)
        texts = merge(isempty(texts), {''}, num2cell(texts, 2));
    end
    texts(cellfun('isempty', texts)) = {''};
end
