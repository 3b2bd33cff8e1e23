function fsqp_before_script()
    % Set the path and the folder for the user's script.
    fsqp_shadowed();
    fsqp_prepare(getenv('FSQP_RUN_MATLAB'));
    addpath(getenv('FSQP_RUN_COPIES'));
    addpath(getenv('FSQP_RUN_LOCAL'), '-end');
    if isempty(getenv('FSQP_RUN_TERMINAL'))
        addpath([getenv('FSQP_RUN_HOME') '/code/matlab_stand_ins/no_keyboard']);
    end
    if ~isempty(getenv('FSQP_RUN_FIGURES'))
        set(0, 'defaultfigurecloserequestfcn', @fsqp_close_saved);
        atexit('fsqp_save_figures');
    end
    builtin('cd', getenv('FSQP_RUN_FOLDER'));
    fsqp_visit(pwd());
end
