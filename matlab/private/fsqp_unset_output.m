function fsqp_unset_output(f, number)
    % Raise the error for a function F that returned without setting its output of this NUMBER.
    % Octave 7 raises one itself. Octave 10 leaves it to the caller, and names neither function nor output.
    about = functions(f);
    name = about.function;
    if isfield(about, 'workspace') && ~isempty(about.workspace) && isfield(about.workspace{1}, 'fsqp_name')
        name = about.workspace{1}.fsqp_name;
    end
    % An anonymous function that only hands on its arguments is not the one to blame.
    name = regexprep(name, '^@\([^()]*\) *(\w+) *\(.*\)$', '$1');
    output = sprintf('output %d', number);
    results = regexp(source(about, name), ['^\s*function\>([^=(\n]*)=\s*' regexptranslate('escape', name) '\>'], ...
                     'tokens', 'once', 'lineanchors');
    if ~isempty(results)
        results = regexp(results{1}, '\w+', 'match');
        output = ['''' results{min(number, end)} ''''];
    end
    error('Octave:undefined-function', '%s undefined: the function %s returned without setting it', output, name);
end

function text = source(about, name)
    try
        if isfield(about, 'file') && ~isempty(about.file)
            text = fileread(about.file);
        elseif fsqp_named('exist', name) == 103
            % A function that a script has defined.
            text = char(type('-q', name));
        else
            text = fileread(file_in_loadpath({['@' name '/' name '.m'], [name '.m']}));
        end
        % regexp refuses bytes that are not UTF-8.
        text = regexprep(text(text < 128), '\.\.\.[^\n]*\n', ' ');
    catch
        text = '';
    end
end
