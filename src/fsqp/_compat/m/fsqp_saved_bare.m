function answer = fsqp_saved_bare(file, is_bare)
    % Whether this run's last save under the name FILE wrote that very file, and not FILE.mat. IS_BARE records a save.
    persistent files = {}
    mlock();
    file = make_absolute_filename(tilde_expand(file));
    if nargin == 2
        files = [files(~strcmp(files, file)), repmat({file}, 1, is_bare)];
    end
    answer = any(strcmp(files, file));
end
