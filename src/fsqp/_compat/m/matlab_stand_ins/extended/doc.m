function doc(varargin)
    % MATLAB opens a browser and goes on. Octave would wait in a pager, or fail for a name that it does not know.
    fsqp_notice('doc shows nothing here. `help NAME` prints the help of a function');
end
