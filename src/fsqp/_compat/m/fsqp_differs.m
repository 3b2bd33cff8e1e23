function value = fsqp_differs(value, text, only_if_empty = false)
    % Warn that VALUE, if it is text, is a string in MATLAB and would be treated otherwise there.
    if ischar(value) && (isempty(value) || ~only_if_empty)
        fsqp_say(text);
    end
end
