% An empty result may have any shape, as when no row of a matrix is chosen.
limits = @(x) deal(x' * x - 1, zeros(0, 3));
x = fmincon(@(x) -x(1), [0; 0], [], [], [], [], [], [], limits, optimoptions('fmincon', 'Display', 'off'));
assert(norm(x - [1; 0]) < 1e-5);
