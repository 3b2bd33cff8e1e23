function total = fsqp_plus(total, varargin)
    % MATLAB's a + b + ..., where text is a string. Between numbers it is the plain sum.
    for k = 1:numel(varargin)
        if ischar(total) || ischar(varargin{k}) || iscell(total)
            total = fsqp_strcat(total, varargin{k});
        else
            total = total + varargin{k};
        end
    end
end
