function f = str2func(name, varargin)
    % Reaches a rewritten copy, where Octave's own would go to the file in the current folder.
    has_copy = isvarname(name) && ~isempty(fsqp_copy_of(name));
    fsqp_held([{name}, varargin]);
    try
        evalin('caller', 'fsqp_held({builtin(''str2func'', fsqp_held(){:})});');
        f = fsqp_held(){1};
    catch problem
        if ~has_copy
            rethrow(problem);
        end
        % Octave cannot read the original.
        f = fsqp_by_name(name);
    end
    if has_copy
        f = fsqp_to_copy(f);
    end
end
