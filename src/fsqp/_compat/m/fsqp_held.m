function varargout = fsqp_held(values)
    % Hands a cell of VALUES to code that evalin runs, or back from it. So they need be neither variables there nor
    % part of the code, and they do not end up in the caller's ans.
    persistent kept
    if nargin == 1
        kept = values;
    else
        varargout = {kept};
        kept = [];
    end
end
