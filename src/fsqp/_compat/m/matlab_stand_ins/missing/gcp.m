function varargout = gcp(varargin)
    % The current pool. With 'nocreate', [] if there is none.
    persistent pool
    if isempty(pool) || ~pool.Connected
        pool = [];
        if nargin == 0
            fsqp_notice('there is no parallel pool: parfor runs as a plain loop');
            pool = fsqp_pool();
        end
    end
    varargout = repmat({pool}, 1, nargout);
end
