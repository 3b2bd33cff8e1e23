function options = optimset(varargin)
    % Scripts mix the two ways of setting options.
    if isa(varargin{1}, 'fsqp_optimoptions')
        options = optimoptions(varargin{:});
    else
        options = optimoptions('fmincon', varargin{:});
    end
end
