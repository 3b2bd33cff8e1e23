function [y, u] = response(x)
    % The speed and the voltage after a unit step, as rows, for the gains x = [kp; ki].
    global PLANT WANTED
    controller = [x(1) + x(2), -x(1)];
    motor = [1, -PLANT(1)];
    forward = conv(controller, [0, PLANT(2)]);
    loop = conv(motor, [1, -1]) + forward;
    y = filter(forward, loop, ones(size(WANTED)));
    u = filter(conv(controller, motor), loop, ones(size(WANTED)));
end
