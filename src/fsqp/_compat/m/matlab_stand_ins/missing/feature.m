function count = feature(name)
    % Scripts use this to size a pool.
    if nargin < 1 || ~strcmpi(name, 'numcores')
        error('fsqp:input', 'feature: only feature(''numcores'') is available outside MATLAB');
    end
    count = nproc();
end
