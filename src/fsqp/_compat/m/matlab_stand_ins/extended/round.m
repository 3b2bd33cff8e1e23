function y = round(x, varargin)
    % Adds MATLAB's round(x, digits), round(x, digits, 'significant') and the option 'TieBreaker'.
    if nargin == 1
        y = builtin('round', x);
        return
    end
    digits = 0;
    if ~ischar(varargin{1})
        digits = varargin{1};
        varargin(1) = [];
    end
    if ~(isnumeric(digits) && isscalar(digits) && isreal(digits) && digits == fix(digits))
        error('fsqp:input', 'round: the number of digits must be one whole number');
    end
    is_significant = false;
    if mod(numel(varargin), 2)
        is_significant = strcmp(validatestring(varargin{1}, {'decimals', 'significant'}, 'round'), 'significant');
        varargin(1) = [];
    end
    if is_significant && digits < 1
        error('fsqp:input', 'round: the number of significant digits must be 1 or more');
    end
    ties = 'fromzero';
    for k = 1:2:numel(varargin)
        validatestring(varargin{k}, {'TieBreaker'}, 'round');
        ties = validatestring(varargin{k + 1}, {'fromzero', 'tozero', 'even', 'odd', 'plusinf', 'minusinf'}, 'round');
    end
    y = rounded(real(x), double(digits), is_significant, ties);
    if iscomplex(x)
        y = complex(y, rounded(imag(x), double(digits), is_significant, ties));
    end
    if isnumeric(x)
        y = cast(y, class(x));
    end
end

function y = rounded(given, digits, is_significant, ties)
    x = double(given);
    if is_significant
        digits = digits - 1 - floor(log10(abs(x)));
    end
    % Powers of ten above 1 are exact, and those below are not, so only the former are used.
    up = 10.^max(digits, 0);
    down = 10.^max(-digits, 0);
    scaled = x .* up ./ down;
    % 1.015 is a tie, since it is the number nearest to that decimal, though 100 times it is below 101.5.
    half = fix(scaled) + sign(scaled) / 2;
    nearest = @(value) cast(value .* down ./ up, merge(isa(given, 'single'), 'single', 'double'));
    is_tie = nearest(half) == x & nearest(builtin('round', scaled)) ~= x;
    scaled(is_tie) = half(is_tie);
    whole = builtin('round', scaled);
    switch ties
        case 'tozero'
            other = fix(scaled);
        case 'even'
            other = 2 * builtin('round', scaled / 2);
        case 'odd'
            other = 2 * floor(scaled / 2) + 1;
        case 'plusinf'
            other = ceil(scaled);
        case 'minusinf'
            other = floor(scaled);
        otherwise
            other = whole;
    end
    whole(is_tie) = other(is_tie);
    y = whole .* down ./ up;
    y(whole == 0) = 0;
    % Inf and NaN stay, and so does a number that has no digits that far to the right.
    is_exact = ~(abs(scaled) < flintmax());
    y(is_exact) = x(is_exact);
end
