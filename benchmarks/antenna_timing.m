% Prints the times of fsqp's first and warm calls, its objective, then sqp's warm time and its objective.
1;

function f = by_fsqp(x0)
    [~, f] = fsqp(111, 0, 'obj', 'constr', 'gradob', 'gradcn', 163, 0, 7, 0, 0, 500, 0, 1e10, ...
                  -1e10 * ones(6, 1), 1e10 * ones(6, 1), x0, 1e-8, 0);
    f = max(abs(f));
end

function table = every(f, x, count, width)
    table = zeros(count, width);
    for j = 1:count
        table(j, :) = f(x, j);
    end
end

% sqp has no minimax, so it minimises a level z(7) that lies above every lobe and its negative.
function h = room(z)
    f = every(@obj, z(1:6), 163, 1);
    h = [z(7) - f; z(7) + f; -every(@constr, z(1:6), 7, 1)];
end

function rows = room_slopes(z)
    slopes = every(@gradob, z(1:6), 163, 6);
    rows = [-slopes, ones(163, 1); slopes, ones(163, 1); -every(@gradcn, z(1:6), 7, 6), zeros(7, 1)];
end

function f = by_sqp(x0)
    z0 = [x0; max(abs(every(@obj, x0, 163, 1)))];
    [~, f] = sqp(z0, {@(z) z(7), @(z) [zeros(6, 1); 1]}, [], {@room, @room_slopes}, [], [], 500, 1e-8);
end

cd(fullfile(fileparts(mfilename('fullpath')), '..', 'examples', 'antenna'));
x0 = (0.5:0.5:3)';
for k = 1:12
    tic;
    ours = by_fsqp(x0);
    times(k, 1) = toc;
    tic;
    theirs = by_sqp(x0);
    times(k, 2) = toc;
end
fprintf('%.17g\n', times(1, 1), median(times(2:end, 1)), ours, median(times(2:end, 2)), theirs);
