function commandwindow()
    % There is no desktop whose command window could come to the front.
end
