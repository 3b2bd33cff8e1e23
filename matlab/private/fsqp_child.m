function child = fsqp_child(finished)
    % Lend an idle Python child, starting one if need be, or take back a FINISHED one.
    %
    % A child that is not given back, as after an error or Ctrl-C, ends with its last copy. So no
    % half-read message can reach a later call, and a nested call simply gets a child of its own.
    persistent idle
    if nargin == 1
        idle{end + 1} = finished;
        return
    end
    choice = [getenv('FSQP_PYTHON') '|' getenv('FSQP_BRIDGE')];
    while ~isempty(idle)
        child = idle{end};
        idle(end) = [];
        if strcmp(child.choice, choice) && child.is_alive()
            return
        end
    end
    child = start();
    child.choice = choice;
end

function child = start()
    launcher = fullfile(fileparts(mfilename('fullpath')), 'fsqp_launch.py');
    has_fifos = fsqp_is_octave() && ~ispc() && ~any(strcmp(getenv('FSQP_BRIDGE'), {'files', 'java'}));
    expected = 'fsqp protocol 4';
    pythons = fsqp_pythons();
    tried = '';
    for k = 1:numel(pythons)
        if has_fifos
            [child, greeting] = fsqp_start_fifos(pythons{k}, launcher);
        else
            [child, greeting] = fsqp_start_files(pythons{k}, launcher);
        end
        if strcmp(greeting, expected)
            return
        elseif strncmp(greeting, expected, 13)
            greeting = 'its version of fsqp does not match this fsqp.m';
        elseif isempty(greeting)
            greeting = 'it did not start';
        end
        tried = [tried sprintf('\n  %s: %s', pythons{k}, greeting)];
    end
    error('fsqp:python', ['fsqp: no Python with the fsqp package was found. Install the package with pip, ' ...
                          'then name its Python: setenv(''FSQP_PYTHON'', ''/path/to/python''). Tried:%s'], tried);
end
