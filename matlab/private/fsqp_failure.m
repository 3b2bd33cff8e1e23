function kind = fsqp_failure(problem, wants_several, forgives)
    % Tell a wrong number of outputs from an error inside the function, which goes to the user unchanged.
    % A run FORGIVES that instead at a probe that only checks an answer, and a search goes on with its next start.
    deeper = {problem.stack(1:end - numel(dbstack()) + 1).name};
    is_at_top = sum(cellfun('isempty', regexp(deeper, '@|^deal$|gathered$|^fsqp_outputs$|spread_out$', 'once'))) <= 1;
    if is_at_top && (strncmp(problem.message, 'deal:', 5) || strncmp(problem.identifier, 'MATLAB:deal:', 12))
        kind = 'deal';
    elseif isempty(deeper) && ~isempty(strfind(problem.message, 'number 1 undefined'))
        % So Octave 10 reports a first output that the function has not set.
        kind = 'unset';
    elseif wants_several && is_at_top && ~isempty(regexpi(problem.message, ...
            'too many output|undefined in return list|some elements undefined', 'once'))
        kind = 'few';
    elseif forgives
        kind = 'failed';
    else
        rethrow(problem);
    end
end
