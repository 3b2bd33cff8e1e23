limits = @(x) deal([x' * x - 1; 3 - x(1)], []);
for names = {{'mass', 'reach'}, struct('c', {{'mass', 'reach'}})}
    options = optimoptions('fmincon', 'Display', 'off', 'constraint_names', names{1}, 'variable_names', {'a', 'b'});
    [~, ~, flag, output] = fmincon(@(x) x(2), [0; 0], [], [], [], [], [], [], limits, options);
    assert(flag == -2 && ~isempty(strfind(output.message, 'reach can reach 2')));
end
options = optimset('Display', 'off', 'MaxFunEvals', 4);
[~, ~, flag, output] = fmincon(@(x) x(2), [0; 0], [], [], [], [], [], [], limits, options);
assert(flag == 0 && output.funcCount <= 6 && ~isempty(strfind(output.message, 'MaxFunctionEvaluations = 4')));
