function docsearch(varargin)
    % There is no help browser.
    doc();
end
