function varargout = lsqcurvefit(varargin)
    % LSQCURVEFIT  Fit a model to data, by least squares.
    %
    %   [x, resnorm, residual, exitflag, output, lambda, jacobian] = ...
    %       lsqcurvefit(fun, x0, xdata, ydata, lb, ub, options, p1, ...)
    %   [...] = lsqcurvefit(fun, x0, xdata, ydata, lb, ub, A, b, Aeq, beq, nonlcon, options)
    %   [...] = lsqcurvefit(problem)
    %
    % This is lsqnonlin with the residuals fun(x, xdata) - ydata. xdata may be of any class. The
    % model must give one value for each entry of ydata, but a row will do for a column.
    %
    % See also lsqnonlin, MultiStart, optimoptions.

    fsqp_reach();
    % Made in the caller's scope, the handle finds the caller's local functions too.
    evalin('caller', 'fsqp_toolbox(@(name) str2func(name));');
    results = fsqp_toolbox('lsqcurvefit', varargin);
    varargout = results(1:min(max(nargout, 1), end));
end
