function folders = fsqp_shipped_folders()
    % The folders whose code is not the user's: the system's own, and those of Octave's packages.
    % Each ends in a separator, so that it is no prefix of a neighbour's name.
    persistent known
    if isempty(known)
        if exist('OCTAVE_VERSION', 'builtin')
            known = {feval('__octave_config_info__', 'fcnfiledir'), feval('__octave_config_info__', 'octfiledir')};
            try
                packages = feval('pkg', 'list');
            catch
                % A user's file has the name of a function that pkg needs.
                packages = {};
            end
            for k = 1:numel(packages)
                known = [known, {packages{k}.dir, packages{k}.archprefix}];
            end
        else
            known = {fullfile(matlabroot(), 'toolbox')};
        end
        known = cellfun(@(folder) [folder filesep()], known(~cellfun('isempty', known)), 'UniformOutput', false);
    end
    folders = known;
end
