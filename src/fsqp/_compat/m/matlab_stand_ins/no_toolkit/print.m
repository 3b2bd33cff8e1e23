function print(varargin)
    % There is nothing to draw with, as the notice at the first figure has said. saveas comes here too.
end
