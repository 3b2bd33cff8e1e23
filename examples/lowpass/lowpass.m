% A low-pass FIR filter of 21 taps whose largest ripple is as small as can be.
w = pi * [linspace(0, 0.3, 60), linspace(0.45, 1, 110)]';
wanted = w <= 0.3 * pi;
% A symmetric filter's amplitude is a cosine series.
deviation = @(a) cos(w * (0:10)) * a - wanted;

options = optimset('MinAbsMax', numel(w), 'Display', 'off');
[a, ~, ripple, exitflag] = fminimax(deviation, zeros(11, 1), [], [], [], [], [], [], [], options);

taps = [flipud(a(2:end)) / 2; a(1); a(2:end) / 2];
fprintf('ripple %.6f, exitflag %d\n', ripple, exitflag);
fprintf('taps%s\n', sprintf(' %.4f', taps));
