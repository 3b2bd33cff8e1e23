function varargout = ver(varargin)
    % Octave's own, with the Optimization Toolbox among the products.
    toolbox = fsqp_release([varargin, {'optim'}]{1});
    if nargin == 0 || isempty(toolbox)
        [varargout{1:nargout}] = feval(fsqp_shadowed('ver'), varargin{:});
    end
    if isempty(toolbox)
        return
    elseif nargout == 0
        printf('%s %s %s, by fsqp\n', toolbox.Name, toolbox.Version, toolbox.Release);
    elseif nargin == 0
        varargout{1}(end + 1) = toolbox;
    else
        varargout = {toolbox};
    end
end
