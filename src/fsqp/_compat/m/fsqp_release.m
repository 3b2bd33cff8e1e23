function product = fsqp_release(name = 'optim')
    % The entry of `ver` for the toolbox that fsqp's solvers follow. It is empty for another NAME, or if the fmincon
    % on the path is not ours.
    product = struct('Name', 'Optimization Toolbox', 'Version', '24.1', 'Release', '(R2024a)', 'Date', '19-Nov-2023');
    solver = file_in_loadpath('fmincon.m');
    is_ours = ~isempty(solver) && exist([fileparts(solver) '/createOptimProblem.m'], 'file');
    if ~(is_ours && any(strcmpi(name, {'optim', 'optimization_toolbox'}))) && nargin == 1
        product(1) = [];
    end
end
