function fsqp_visit(folder)
    % After a change of folder, put the copies of its files on the path, in place of those of the last folder.
    % With an argument: a run begins in FOLDER, whose copies are there already.
    persistent first = '' added = ''
    mlock();
    copies = '';
    if nargin == 1
        first = folder;
        fsqp_ask();
    elseif ~strcmp(pwd(), first) && fsqp_is_users_file({pwd()}) && fsqp_has_code(pwd())
        copies = fsqp_ask('visit', {pwd()}){1};
    end
    if ~strcmp(copies, added)
        warning('off', 'Octave:shadowed-function', 'local');
        if ~isempty(added)
            builtin('rmpath', added);
        end
        if ~isempty(copies)
            builtin('addpath', copies);
        end
        added = copies;
    end
end
