function varargout = version(varargin)
    % Octave's own, except that '-release' gives the release of MATLAB whose toolbox our solvers follow.
    if nargin == 1 && strcmp(varargin{1}, '-release')
        varargout = {fsqp_release().Release(3:end - 1)};
    else
        [varargout{1:max(nargout, 1)}] = feval(fsqp_shadowed('version'), varargin{:});
    end
end
