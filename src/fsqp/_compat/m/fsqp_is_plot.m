function answer = fsqp_is_plot(value)
    % A plot command that was skipped gives an empty row. [] is no plot: it may be about to become a struct.
    answer = isa(value, 'double') && ~isequal(size(value), [0, 0]) && all(ishghandle(value(:)));
end
