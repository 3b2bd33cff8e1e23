function reply = fsqp_whole(f, x, count, arguments_file)
    % Ask f(x, ...) for COUNT results. Its further arguments are in a MAT file. Octave only.
    persistent loaded_file extra
    if isempty(arguments_file)
        extra = {};
    elseif ~strcmp(arguments_file, loaded_file)
        extra = struct2cell(fsqp_load(arguments_file));
    end
    loaded_file = arguments_file;
    [outputs{1:count}] = f(x, extra{:});
    reply = {'ok'};
    for k = 1:count
        value = fsqp_real(outputs{k});
        kind = fsqp_kind(value);
        if ~isempty(kind)
            reply = {'unfit', 1, 0, kind, []};
            return
        end
        reply(end + 1:end + 2) = {size(value), full(value)};
    end
end
