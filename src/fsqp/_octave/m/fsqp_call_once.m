function culprits = fsqp_call_once(name, count, file, flat_globals)
    % For fsqp.octave.call: FILE holds the arguments, and gets the COUNT results. See fsqp_flat_globals.m for CULPRITS.
    inputs = struct2cell(rmfield(fsqp_load(file), 'z'));
    f = fsqp_handle(name);
    culprits = [];
    if count == 0
        f(inputs{:});
        return
    elseif isempty(flat_globals)
        outputs = fsqp_outputs(f, count, inputs{:});
    else
        evaluate = @() deal(fsqp_outputs(f, count, inputs{:}));
        % The function may do more than compute, so it is called again only if a broadcast is certain.
        [outputs, culprits] = fsqp_flat_globals(evaluate, ostrsplit(flat_globals, ' '), true);
    end
    fsqp_export(file, outputs);
end
