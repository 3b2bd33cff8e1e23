function fsqp_prepare()
    % Make a new Octave behave as code written for MATLAB expects.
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
    fsqp_graphics(code);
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
