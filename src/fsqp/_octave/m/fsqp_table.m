function table = fsqp_table(preamble)
    % The table for fsqp_evaluate.m, from the PREAMBLE of a request: the shape of x, a MAT file of further arguments, the
    % globals that came from 1-D arrays, the range of the arguments that each function takes, and the functions' names.
    % With no argument: forget the last table, whose files may have changed.
    persistent known last
    if nargin == 0
        known = [];
        return
    elseif numel(known) ~= numel(preamble) || any(known ~= preamble)
        items = fsqp_unpack(preamble);
        saved = fsqp_arguments(char(items{2}'));
        last = struct('shape', items{1}', 'flat_globals', {ostrsplit(char(items{3}'), ' ')}, ...
                      'x0_shape', '', 'explains_errors', false);
        for k = 1:numel(items) - 4
            last.functions{k} = fsqp_handle(char(items{4 + k}'));
            last.inputs{k} = saved(items{4}(2 * k - 1):items{4}(2 * k));
        end
        known = preamble;
    end
    table = last;
end

function saved = fsqp_arguments(file)
    % The files that were used last are kept, since calls with arguments of their own come between the others.
    persistent files = {} contents = {}
    saved = {};
    if ~isempty(file)
        is_known = strcmp(file, files);
        if any(is_known)
            saved = contents{is_known};
        else
            saved = struct2cell(fsqp_load(file));
        end
        others = find(~is_known, 3);
        files = [{file}, files(others)];
        contents = [{saved}, contents(others)];
    end
end
