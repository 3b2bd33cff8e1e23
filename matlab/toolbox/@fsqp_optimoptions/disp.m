function disp(options)
    fprintf('  options for fmincon, fminimax and fgoalattain; all but these have their defaults:\n\n');
    disp(options.given);
end
