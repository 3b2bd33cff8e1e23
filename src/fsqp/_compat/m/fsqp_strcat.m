function text = fsqp_strcat(varargin)
    % Strings joined, which unlike characters keep their trailing spaces.
    parts = cellfun(@fsqp_string, varargin, 'UniformOutput', false);
    if iscellstr(parts)
        text = char([parts{:}]);
    else
        is_text = cellfun('isclass', parts, 'char');
        parts(is_text) = num2cell(parts(is_text));
        text = strcat(parts{:});
    end
end
