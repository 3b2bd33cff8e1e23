function handles = gobjects(varargin)
    % Room for handles, which in Octave are numbers.
    handles = zeros(varargin{:});
end
