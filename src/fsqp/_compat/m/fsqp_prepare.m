function fsqp_prepare(matlab)
    % Make a new Octave behave as code written for MATLAB expects. MATLAB is the folder of fsqp.m.
    started = ostrsplit(path(), pathsep());
    has_own_solvers = exist('fmincon') > 0;
    crash_dumps_octave_core(false);
    sighup_dumps_octave_core(false);
    sigterm_dumps_octave_core(false);
    % MATLAB says nothing about these, and old scripts are full of them.
    for id = {'shadowed-function', 'function-name-clash', 'possible-matlab-short-circuit', ...
              'possible-matlab-short-circuit-operator', 'gnuplot-graphics'}
        warning('off', ['Octave:' id{1}]);
    end
    % A warning's trace would list our frames and copies.
    warning('off', 'backtrace');
    last = load_packages();
    code = fileparts(mfilename('fullpath'));
    addpath([code '/matlab_stand_ins/missing'], last{:}, '-end');
    if isfolder(matlab)
        % Last, if the user's start-up file has brought another fmincon.
        addpath(matlab);
        addpath([matlab '/toolbox'], merge(has_own_solvers, '-end', '-begin'));
    end
    if isempty(getenv('FSQP_PYTHON'))
        setenv('FSQP_PYTHON', strtok(fileread([code '/python']), char(0)));
    end
    fsqp_not_users(matlab);
    fsqp_graphics(code);
    % The folders of the user's start-up files get their mirrors, and hide our stand-ins.
    is_users = fsqp_is_users_file(started) & ~strcmp(started, '.');
    library = __octave_config_info__('fcnfiledir');
    is_early = cumsum(strncmp(started, library, numel(library))) == 0;
    if any(is_users & is_early)
        addpath(started{is_users & is_early});
    end
    if any(is_users & ~is_early)
        addpath(started{is_users & ~is_early}, '-end');
    end
end

function last = load_packages()
    % They go last on the path, so that they hide nothing of the user's. Only the folder in which statistics
    % gives mean, median, std and var their MATLAB options stays first, where a script's own `pkg load` would
    % expect it.
    before = ostrsplit(path(), pathsep());
    installed = cellfun(@(one) one.name, pkg('list'), 'UniformOutput', false);
    wanted = installed(ismember(installed, fsqp_packages()));
    % Together is quicker. One by one, a broken package does not keep the others out.
    if ~isempty(wanted) && ~loads(wanted{:})
        cellfun(@loads, wanted);
    end
    after = ostrsplit(path(), pathsep());
    last = after(~ismember(after, before) & cellfun('isempty', regexp(after, 'shadow\d*$')));
end

function success = loads(varargin)
    try
        pkg('load', varargin{:});
        success = true;
    catch
        success = false;
    end
end
