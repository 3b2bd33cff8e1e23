function [values, other, broadcasts] = fsqp_listening(evaluate, varargin)
    % [values, other] = evaluate(...), and whether it broadcast a row against a column.
    % BROADCASTS is 1 or 0 where Octave's warning tells, which saves costly evaluations. It is NaN in MATLAB, from
    % Octave 11 on, and for a function that hides the warning. In quiet mode Octave only notes the last warning.
    broadcasts = NaN;
    if ~exist('OCTAVE_VERSION', 'builtin')
        [values, other] = evaluate(varargin{:});
        return
    end
    id = 'Octave:language-extension';
    quiet = warning('query', 'quiet');
    extension = warning('query', id);
    [earlier, earlier_id] = lastwarn();
    restore = {onCleanup(@() warning(quiet.state, 'quiet')), onCleanup(@() warning(extension.state, id))};
    warning('on', 'quiet');
    warning('on', id);
    lastwarn('no warning yet', id);
    [values, other] = evaluate(varargin{:});
    [text, last_id] = lastwarn();
    % Silence proves nothing unless a broadcast of our own is heard.
    [~] = ones(2, 1) + ones(1, 2);
    if ~isempty(strfind(text, 'broadcasting'))
        broadcasts = 1;
    elseif strcmp(text, 'no warning yet') && ~isempty(strfind(lastwarn(), 'broadcasting'))
        broadcasts = 0;
    end
    restore(:) = [];
    lastwarn(earlier, earlier_id);
    if isempty(last_id) && ~isempty(text)
        warning('%s', text);
    elseif ~isempty(text) && ~strcmp(last_id, id)
        warning(last_id, '%s', text);
    end
end
