function answers = fsqp_ask(question, paths)
    % What questions.py says about each of these files or folders. The answers are kept.
    % With no argument: forget those that an edit may have changed. Python itself renews a mirror.
    persistent keys = {} known = {}
    mlock();
    if nargin == 0
        is_kept = strncmp(keys, 'mirror ', 7);
        keys = keys(is_kept);
        known = known(is_kept);
        return
    end
    asked = cellfun(@(one) [question ' ' one], paths, 'UniformOutput', false);
    is_new = ~cellfun(@(key) any(strcmp(key, keys)), asked);
    if any(is_new)
        known = [known, fsqp_from_python(question, paths(is_new))];
        keys = [keys, asked(is_new)];
    end
    answers = cellfun(@(key) known{find(strcmp(key, keys), 1)}, asked, 'UniformOutput', false);
end

function answers = fsqp_from_python(question, paths)
    command = ostrsplit(fileread([fileparts(mfilename('fullpath')) '/python']), char(0));
    answers = {};
    if exist(command{1}, 'file')
        [input, output, pid] = popen2(command{1}, [command(2:end), {question}, paths], true);
        fclose(input);
        answers = ostrsplit(fread(output, Inf, 'char=>char')', char(0));
        fclose(output);
        waitpid(pid);
    end
    if numel(answers) ~= numel(paths) + 1
        fsqp_say(sprintf('%s could not read %s, so that keeps Octave''s meaning', command{1}, paths{1}));
        answers = repmat({''}, 1, numel(paths));
    end
    answers = answers(1:numel(paths));
end
