function answer = fsqp_is_acceptable(outputs, violation)
    % Whether the first OUTPUTS, c and ceq, have c <= 0 and sum(abs(ceq)) <= VIOLATION. See _toolbox/trials.py.
    answer = all(cellfun('isreal', outputs)) && all(outputs{1}(:) <= 0) && sum(abs(outputs{2}(:))) <= violation;
end
