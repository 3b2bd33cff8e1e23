function gj = robustness(x, j)
    % Plant j's loop is stable with a sensitivity of at most 1.6: its Nyquist curve stays 1 / 1.6 away from -1.
    [characteristic, open] = closed_loop(x, j);
    distance = @(w) abs(polyval(characteristic, 1i * w) ./ polyval(open, 1i * w));
    % Two ever finer grids and a parabola find the closest approach to -1, smoothly enough for differences.
    w = logspace(-2, 2, 201);
    [~, k] = min(distance(w));
    d = distance(w(k) * logspace(-0.03, 0.03, 601));
    [~, k] = min(d(2:end - 1));
    closest = d(k + 1) - (d(k + 2) - d(k))^2 / (8 * max(d(k + 2) - 2 * d(k + 1) + d(k), 1e-12));
    % On the unstable side of -1 the distance counts as negative, so the constraint shows the way back.
    gj = 1 / 1.6 + closest * sign(max(real(roots(characteristic))));
end
