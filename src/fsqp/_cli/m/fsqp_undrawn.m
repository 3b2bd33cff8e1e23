function fsqp_undrawn(varargin)
    % Stands in the place of a plot that nobody could see.
    persistent is_said = false
    if ~is_said
        fsqp_notice(getappdata(0, 'fsqp_why_unseen'));
        is_said = true;
    end
end
