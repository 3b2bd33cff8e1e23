function fsqp_plot_failed(name)
    % Go on after a failed call of the plot function NAME. If NAME is the user's own after all, the error stands.
    problem = lasterror();
    if ~isempty(name)
        file = functions(evalin('caller', ['@' name])).file;
        if isempty(file)
            file = file_in_loadpath([name '.m']);
        end
        packages = cellfun(@(one) one.dir, pkg('list'), 'UniformOutput', false);
        shipped = [{__octave_config_info__('fcnfiledir'), fileparts(mfilename('fullpath'))}, packages];
        is_users = ~isempty(file) && ~any(cellfun(@(folder) strncmp(file, folder, numel(folder)), shipped));
        % 103 is the code for a function that a script has defined.
        if is_users || any(evalin('caller', ['exist(''' name ''')']) == [1, 103])
            rethrow(problem);
        end
    end
    caller = dbstack(1);
    fsqp_notice(sprintf('skipped a plot command at line %d of %s: %s', caller(1).line, ...
                        strtok(caller(1).name, '/@'), strtok(problem.message, "\n")));
end
