function [c, ceq] = truss_limits(areas)
    % With 100 kips on each lower free node, no stress exceeds 25 ksi in tension or in compression.
    [~, bars, spans] = truss_layout();
    lengths = hypot(spans(:, 1), spans(:, 2));
    stretch = zeros(10, 12);
    for k = 1:10
        stretch(k, 2 * bars(k, [1 1 2 2]) - [1 0 1 0]) = [-spans(k, :), spans(k, :)] / lengths(k);
    end
    stretch = stretch(:, 1:8);
    modulus = 1e4;
    stiffness = stretch' * diag(modulus * areas' ./ lengths) * stretch;
    deflections = stiffness \ [0 0 0 -100 0 0 0 -100]';
    stresses = modulus * stretch * deflections ./ lengths;
    c = [stresses; -stresses] / 25 - 1;
    ceq = [];
end
