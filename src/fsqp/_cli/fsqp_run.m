% Started by `fsqp run`. It sets no variable, since the user's script shares its workspace.
crash_dumps_octave_core(false);
sighup_dumps_octave_core(false);
sigterm_dumps_octave_core(false);
% MATLAB says nothing about these, and old scripts are full of them.
warning('off', 'Octave:shadowed-function');
warning('off', 'Octave:function-name-clash');
warning('off', 'Octave:possible-matlab-short-circuit');
if isfolder([getenv('FSQP_RUN_MATLAB') '/toolbox'])
    % Last, if the user's start-up file has brought another fmincon.
    addpath([getenv('FSQP_RUN_MATLAB') '/toolbox'], exist('fmincon') > 0);
end
addpath(getenv('FSQP_RUN_STAND_INS'), getenv('FSQP_RUN_MATLAB'));
cd(getenv('FSQP_RUN_FOLDER'));
try
    if is_absolute_filename(getenv('FSQP_RUN_START'))
        source(getenv('FSQP_RUN_START'));
    else
        feval(getenv('FSQP_RUN_START'));
    end
catch fsqp_problem
    % Name the user's own files, not their stand-ins or ours.
    fsqp_text = sprintf('error: %s\n', fsqp_problem.message);
    for fsqp_frame = fsqp_problem.stack(1:end - 1)'
        if ~strncmp(fsqp_frame.file, getenv('FSQP_RUN_MATLAB'), numel(getenv('FSQP_RUN_MATLAB'))) && fsqp_frame.line > 0
            fsqp_text = [fsqp_text sprintf('  in %s at line %d\n', fsqp_frame.file, fsqp_frame.line)];
        end
    end
    fsqp_pairs = ostrsplit(fileread(getenv('FSQP_RUN_ORIGINALS')), char(0));
    for fsqp_k = 2:2:numel(fsqp_pairs)
        fsqp_text = strrep(fsqp_text, fsqp_pairs{fsqp_k - 1}, fsqp_pairs{fsqp_k});
    end
    fflush(stdout);
    fputs(stderr, fsqp_text);
    exit(1);
end
