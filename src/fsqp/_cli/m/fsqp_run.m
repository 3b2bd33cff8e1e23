% Started by `fsqp run`. It sets no variable, since the user's script shares its workspace.
% In the user's folder any name may be taken, hence `builtin`.
addpath([getenv('FSQP_RUN_HOME') '/code']);
fsqp_before_script();
try
    builtin('source', builtin('getenv', 'FSQP_RUN_START'));
catch fsqp_problem
    fsqp_path_then = [builtin('path'), pathsep()];
    % Folders that are on the path by a relative name would each bring a warning.
    builtin('warning', 'off', 'all');
    builtin('cd', builtin('getenv', 'FSQP_RUN_HOME'));
    % The script may have called restoredefaultpath.
    source('code/fsqp_record_error.m');
    exit(1);
end
if ~isempty(getenv('FSQP_RUN_TERMINAL')) && ~isempty(findobj(0, '-depth', 1, 'type', 'figure', 'visible', 'on'))
    fflush(stdout);
    fputs(stderr, "fsqp: the script has ended. Close its figures to leave.\n");
    while ~isempty(findobj(0, '-depth', 1, 'type', 'figure', 'visible', 'on'))
        pause(0.2);
    end
end
