function options = optimset(varargin)
    % Octave's own optimset takes a solver's name, but not its handle. Any call with a handle in it comes here.
    if nargin == 1
        varargin = {func2str(varargin{1})};
    end
    options = builtin('optimset', varargin{:});
end
