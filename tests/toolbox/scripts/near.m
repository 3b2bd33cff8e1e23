function near(actual, expected, tolerance)
    % The same size, and the same entries within the tolerance.
    if nargin < 3
        tolerance = 1e-6;
    end
    assert(actual, expected, tolerance);
end
