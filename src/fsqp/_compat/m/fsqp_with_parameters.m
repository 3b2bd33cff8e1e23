function given = fsqp_with_parameters(given, count)
    % The arguments for a solver of Octave's that takes COUNT of them, the last being options. Any more go to the function.
    if numel(given) >= count && isempty(given{count})
        given{count} = struct();
    end
    if numel(given) > count
        f = given{1};
        extra = given(count + 1:end);
        if ischar(f) && isvarname(f) && ~strcmp(f, 'x')
            % Made two levels up, the handle finds the local functions of the solver's caller.
            fsqp_held({f});
            evalin('caller', 'evalin(''caller'', ''fsqp_held({str2func(fsqp_held(){:})});'');');
            f = fsqp_held(){1};
        elseif ischar(f) && f(1) ~= '@'
            f = ['@(x' sprintf(', P%d', 1:numel(extra)) ') ' f];
        end
        if ischar(f)
            f = str2func(f);
        end
        given = [{@(x) f(x, extra{:})}, given(2:count)];
    end
end
