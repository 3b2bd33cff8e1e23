function folders = fsqp_not_users(matlab)
    % The folders of Octave, of its packages and of fsqp, each with a final separator. MATLAB adds that of fsqp.m.
    persistent known
    mlock();
    if isempty(known)
        home = fileparts(fileparts(mfilename('fullpath')));
        known = [fsqp_shipped_folders(), strcat({[home '/code'], [OCTAVE_HOME() '/share/octave'], ...
                                                 fileparts(fileparts(__octave_config_info__('localoctfiledir')))}, '/')];
    end
    if nargin == 1
        known{end + 1} = [matlab filesep()];
    end
    folders = known;
end
