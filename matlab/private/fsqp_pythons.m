function pythons = fsqp_pythons()
    % The interpreters that may have the fsqp package, the likeliest first.
    chosen = getenv('FSQP_PYTHON');
    if ~isempty(chosen)
        pythons = {chosen};
        return
    end
    pythons = {};
    here = fileparts(mfilename('fullpath'));
    version = regexp(here, 'python3\.\d+t?', 'match');
    folder = here;
    % An installed copy lies at most six folders below its environment; a checkout has .venv at its top.
    for level = 1:6
        folder = fileparts(folder);
        places = [strcat('bin/', version), {'bin/python', 'Scripts/python.exe', 'python.exe', ...
                                            '.venv/bin/python', '.venv/Scripts/python.exe'}];
        pythons = [pythons, script_interpreter([folder '/bin/fsqp'])];
        for k = 1:numel(places)
            if exist([folder '/' places{k}], 'file') == 2
                pythons{end + 1} = [folder '/' places{k}];
            end
        end
    end
    pythons = [pythons, version, {'python3', 'python'}];
    if ispc()
        pythons{end + 1} = 'py';
    end
end

function python = script_interpreter(script)
    % The first line of the fsqp command names the Python that installed it.
    python = {};
    if exist(script, 'file') == 2
        python = regexp(fileread(script), '^#!([^\r\n]*python[^\r\n /]*)\r?\n', 'tokens', 'once');
        python = python(:)';
    end
end
