function names = fsqp_packages()
    % The packages that stand for MATLAB's toolboxes, which scripts use without asking.
    names = {'control', 'signal', 'statistics'};
end
