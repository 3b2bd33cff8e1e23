function fsqp_before_script()
    % Set the path and the folder for the user's script.
    fsqp_prepare();
    toolbox = [getenv('FSQP_RUN_MATLAB') '/toolbox'];
    if isfolder(toolbox)
        % Last, if the user's start-up file has brought another fmincon.
        addpath(toolbox, merge(exist('fmincon') > 0, '-end', '-begin'));
    end
    addpath(getenv('FSQP_RUN_STAND_INS'), getenv('FSQP_RUN_MATLAB'));
    addpath(getenv('FSQP_RUN_LOCAL'), '-end');
    if isempty(getenv('FSQP_RUN_TERMINAL'))
        addpath([getenv('FSQP_RUN_HOME') '/code/unattended']);
    end
    if ~isempty(getenv('FSQP_RUN_FIGURES'))
        set(0, 'defaultfigurecloserequestfcn', @fsqp_close_saved);
        atexit('fsqp_save_figures');
    end
    cd(getenv('FSQP_RUN_FOLDER'));
end
