function clc(varargin)
    % There is no screen to clear, and a log has no use for the codes that would clear it.
end
