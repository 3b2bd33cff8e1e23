function map = parula(varargin)
    % Octave's own map from blue to yellow.
    map = viridis(varargin{:});
end
