function answer = isa(options, name)
    % MATLAB has a class for each solver's options, such as optim.options.Fmincon.
    solver = 'fmincon';
    if isfield(options.table, 'solver')
        solver = options.table.solver;
    end
    names = {'fsqp_optimoptions', 'optim.options.SolverOptions', ['optim.options.' upper(solver(1)) solver(2:end)]};
    answer = ismember(name, names);
end
