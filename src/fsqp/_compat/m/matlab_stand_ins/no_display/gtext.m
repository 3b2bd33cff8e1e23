function handle = gtext(varargin)
    % Without a display nobody can place the text.
    handle = [];
end
