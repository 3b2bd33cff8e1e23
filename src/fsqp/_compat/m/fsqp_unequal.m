function answer = fsqp_unequal(a, b)
    % a ~= b in a condition. Characters count as unequal only if all of them are, and strings if any one is.
    answer = a ~= b;
    if ischar(a) && ischar(b) && any(answer(:)) && ~all(answer(:))
        fsqp_say(['~= compares each character here, and counts as false since some match. If one side is a ' ...
                  'double-quoted string in MATLAB, it is true there. Use strcmp']);
    end
end
