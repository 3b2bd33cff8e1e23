function fsqp_reach()
    % Put the folder above on the path, so that adding this one is enough. It goes last, and hides nothing.
    if ~exist('fsqp_toolbox', 'file')
        addpath(fileparts(fileparts(fileparts(mfilename('fullpath')))), '-end');
    end
end
