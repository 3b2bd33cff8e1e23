function fsqp_tidy()
    % Octave calls this as it ends, so that even a Python that was killed leaves no folder behind.
    confirm_recursive_rmdir(false);
    [~, ~] = rmdir(fileparts(fileparts(mfilename('fullpath'))), 's');
end
