function varargout = fminbnd(varargin)
    % fminbnd(fun, a, b, options, p1, p2, ...) is Octave's own, but passes p1, p2, ... on to fun, as MATLAB's does.
    given = fsqp_with_parameters(varargin, 4);
    [varargout{1:max(nargout, 1)}] = feval(fsqp_shadowed('fminbnd'), given{:});
end
