function names = fsqp_packages()
    % The packages that stand for MATLAB's toolboxes, which scripts use without asking. io has xlsread.
    % optim is left out, since its solvers would hide ours.
    names = {'control', 'signal', 'statistics', 'io'};
end
