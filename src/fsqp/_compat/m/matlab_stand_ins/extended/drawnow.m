function drawnow(varargin)
    % Octave refuses MATLAB's options. With more arguments, this is its own `print` at work.
    if all(ismember(varargin(cellfun('isclass', varargin, 'char')), {'limitrate', 'nocallbacks', 'update'}))
        varargin = {};
    end
    builtin('drawnow', varargin{:});
end
