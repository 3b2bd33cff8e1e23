function fsqp_before_script()
    % Set the path and the folder for the user's script.
    has_own_solvers = exist('fmincon') > 0;
    fsqp_prepare();
    toolbox = [getenv('FSQP_RUN_MATLAB') '/toolbox'];
    if isfolder(toolbox)
        % Last, if the user's start-up file has brought another fmincon.
        addpath(toolbox, merge(has_own_solvers, '-end', '-begin'));
    end
    addpath(getenv('FSQP_RUN_COPIES'), getenv('FSQP_RUN_MATLAB'));
    addpath(getenv('FSQP_RUN_LOCAL'), '-end');
    if isempty(getenv('FSQP_RUN_TERMINAL'))
        addpath([getenv('FSQP_RUN_HOME') '/code/matlab_stand_ins/no_keyboard']);
    end
    if ~isempty(getenv('FSQP_RUN_FIGURES'))
        set(0, 'defaultfigurecloserequestfcn', @fsqp_close_saved);
        atexit('fsqp_save_figures');
    end
    builtin('cd', getenv('FSQP_RUN_FOLDER'));
end
