function fj = load_error(x, j)
    % Simulate a load step on plant j for 60 s, and return the root of the integrated squared error.
    [characteristic, ~, load_response] = closed_loop(x, j);
    if max(real(roots(characteristic))) >= 0
        error('pid:unstable', 'the loop around plant %d is unstable, so its error means nothing', j);
    end
    dt = 0.25;
    advance = expm(compan(characteristic) * dt);
    output = [0, 0, 0, load_response] / characteristic(1);
    state = [1; 0; 0; 0; 0];
    squares = 0;
    for k = 1:60 / dt
        state = advance * state;
        squares = squares + (output * state)^2 * dt;
    end
    fj = sqrt(squares);
end
