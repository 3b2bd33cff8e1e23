function helpwin(varargin)
    % There is no help browser.
    doc();
end
