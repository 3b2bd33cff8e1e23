function cluster = parcluster(varargin)
    % A cluster of one worker.
    cluster = fsqp_pool();
end
