function reply = fsqp_whole(f, x, count, arguments_file)
    % Ask f(x, ...) for COUNT results. Its further arguments are in a MAT file. Octave only.
    % A second entry beside COUNT asks to watch for a function that was written for a row x.
    persistent loaded_file extra
    if isempty(arguments_file)
        extra = {};
    elseif ~strcmp(arguments_file, loaded_file)
        extra = struct2cell(fsqp_load(arguments_file));
    end
    loaded_file = arguments_file;
    if isscalar(count)
        [~, reply] = fsqp_results(f, x, count, extra);
    else
        watched = fsqp_evaluate();
        [~, reply, wants_row] = watched(@(point) fsqp_results(f, point, count(1), extra), x, '');
        if wants_row && strcmp(reply{1}, 'ok')
            reply{1} = 'ok 1';
        end
    end
end

function [first, reply] = fsqp_results(f, x, count, extra)
    reply = fsqp_listed(fsqp_outputs(f, count, x, extra{:}));
    first = [];
    if strcmp(reply{1}, 'ok')
        first = double(reply{3});
    end
end
