function value = fsqp_option_value(word)
    % A default, as the tables write it.
    switch word
        case '[]'
            value = [];
        case {'true', 'false'}
            value = strcmp(word, 'true');
        otherwise
            value = str2double(word);
            if isnan(value)
                value = word;
            end
    end
end
