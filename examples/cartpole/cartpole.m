% Swing a pendulum up on a cart in 2 s with the least effort, by trapezoidal collocation at 200 times.
% The 1,000 variables are a matrix with a row for each time. Its columns are the cart's place, the pole's angle,
% their rates, and the force. No derivative and no pattern is given. Units are SI.
times = 200;
step = 2 / (times - 1);
goal = [1, pi, 0, 0];
x0 = linspace(0, 1, times)' * [goal, 0];
ub = repmat([2, Inf, Inf, Inf, 20], times, 1);
lb = -ub;
lb([1, end], 1:4) = [0, 0, 0, 0; goal];
ub([1, end], 1:4) = [0, 0, 0, 0; goal];

weights = step * [0.5, ones(1, times - 2), 0.5];
effort = @(x) weights * x(:, 5).^2;
[x, least, exitflag, output] = fmincon(effort, x0, [], [], [], [], lb, ub, @(x) cartpole_defects(x, step));
fprintf('effort %.3f, exitflag %d, violation %.0e\n', least, exitflag, output.constrviolation);

figure;
plot(step * (0:times - 1), x(:, [1, 2, 5]));
legend('place (m)', 'angle (rad)', 'force (N)');
xlabel('time (s)');
