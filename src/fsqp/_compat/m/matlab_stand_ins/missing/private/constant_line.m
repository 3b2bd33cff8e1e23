function varargout = constant_line(direction, varargin)
    % The arguments are: axes if any, values, style if any, label if any, then names and values.
    [where, varargin] = __plt_get_axis_arg__([direction 'line'], varargin{:});
    if isempty(where)
        where = gca();
    end
    values = varargin{1}(:)';
    rest = varargin(2:end);
    style = {'k-'};
    if ~isempty(rest) && ischar(rest{1}) && all(ismember(rest{1}, '-:.rgbcmykw'))
        style = rest(1);
        rest = rest(2:end);
    end
    if mod(numel(rest), 2)
        fsqp_ignored([direction 'line'], {'its label'});
    end
    rest = rest(1 + mod(numel(rest), 2):end);
    across = {[values; values], repmat(get(where, [setdiff('xy', direction) 'lim'])', 1, numel(values))};
    if direction == 'y'
        across = fliplr(across);
    end
    next = get(where, 'nextplot');
    set(where, 'nextplot', 'add');
    handles = plot(where, across{:}, style{:});
    set(where, 'nextplot', next);
    set_known([direction 'line'], handles, rest);
    varargout = repmat({handles}, 1, nargout);
end
