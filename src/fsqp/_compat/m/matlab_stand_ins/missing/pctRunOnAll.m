function pctRunOnAll(varargin)
    % Run the script's command on every worker, and this session is the only one.
    evalin('base', strjoin(varargin, ' '));
end
