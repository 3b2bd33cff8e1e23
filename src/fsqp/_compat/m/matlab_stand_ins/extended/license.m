function varargout = license(varargin)
    % Octave's own, except that the Optimization Toolbox is there.
    if nargin == 2 && any(strcmpi(varargin{1}, {'test', 'checkout'})) && ...
       strcmpi(varargin{2}, 'optimization_toolbox') && exist('fmincon', 'file')
        varargout = {1, ''}(1:max(nargout, 1));
    else
        [varargout{1:nargout}] = feval(fsqp_shadowed('license'), varargin{:});
    end
end
