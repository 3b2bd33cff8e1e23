function outputs = fsqp_outputs(f, count, varargin)
    % The first COUNT outputs of f(varargin{:}). It is an error if the function has not set one of them.
    % In Octave 10, an unset output drops out of a list, and in a cell it has the class 'unknown'.
    if count == 1
        outputs = {f(varargin{:})};
        unset = find(isempty(outputs));
    else
        outputs = cell(1, count);
        try
            [outputs{:}] = f(varargin{:});
        catch problem
            % With the first output unset, the assignment itself fails, here and not inside the function.
            if numel(problem.stack) == numel(dbstack()) && ~isempty(strfind(problem.message, 'number 1 undefined'))
                fsqp_unset_output(f, 1);
            end
            rethrow(problem);
        end
        unset = find(cellfun('isclass', outputs, 'unknown'), 1);
    end
    if unset
        fsqp_unset_output(f, unset);
    end
end
