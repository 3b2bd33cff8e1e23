% A fmincon that comes first on the path gets options that it can read.
mkdir('own');
file = fopen('own/fmincon.m', 'w');
fprintf(file, 'function x = fmincon(options)\nx = options;\nend\n');
fclose(file);
warning('off', 'Octave:shadowed-function', 'local');
addpath('own');
options = fmincon(optimoptions('fmincon', 'MaxIterations', 5, 'SpecifyObjectiveGradient', true));
rmpath('own');
assert(options, struct('MaxIter', 5, 'GradObj', 'on'));
