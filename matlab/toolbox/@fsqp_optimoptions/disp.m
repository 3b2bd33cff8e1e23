function disp(options)
    fprintf('  options; all but these have their defaults:\n\n');
    disp(options.given);
end
