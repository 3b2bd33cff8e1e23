function results = fsqp_toolbox(solver, given, search)
    % Private to fsqp: what the files in the folder toolbox share. Only a file here can reach the bridge.
    %
    % GIVEN holds the arguments of SOLVER, and RESULTS all its results. With SEARCH, the solver runs from many starts.
    persistent handed_over
    if nargin == 1 && ~ischar(solver)
        % A handle that finds the caller's functions. As a result of evalin it would also end up in the caller's ans.
        handed_over = solver;
        return
    end
    lookup = handed_over;
    handed_over = [];
    if nargin == 1
        switch solver
            case 'lookup'
                % For fsqp.m.
                results = lookup;
            case 'solvers'
                results = fsqp_toolbox_table();
            otherwise
                % 'table' is for optimoptions. 'defaults' is how Octave's optimset learns names.
                results = fsqp_option_table(strcmp(solver, 'defaults'));
        end
    elseif strcmp(solver, 'table')
        results = fsqp_option_table(false, given);
    elseif numel(given) == 1 && ischar(given{1}) && strcmp(given{1}, 'defaults')
        [~, defaults] = fsqp_option_table(false, solver);
        results = {defaults};
    elseif nargin == 2
        results = fsqp_toolbox_solve(solver, given, lookup, []);
    else
        results = fsqp_toolbox_solve(solver, given, lookup, search);
    end
end
