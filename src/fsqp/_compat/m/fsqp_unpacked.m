function variables = fsqp_unpacked(variables)
    % Loaded VARIABLES, with those that our save has packed into bytes because they hold handles or objects.
    if isstruct(variables) && isfield(variables, 'fsqp_packed')
        draft = tempname(fileparts(mfilename('fullpath')));
        for [bytes, name] = variables.fsqp_packed
            stream = builtin('fopen', draft, 'w');
            fwrite(stream, bytes);
            fclose(stream);
            variables.(name) = builtin('load', draft).value;
        end
        unlink(draft);
        variables = rmfield(variables, 'fsqp_packed');
    end
end
