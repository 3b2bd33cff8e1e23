function options = optimset(varargin)
    % Scripts mix the two ways of setting options.
    options = optimoptions('fmincon', varargin{:});
end
