function fsqp_plot_set(handles, path, value)
    % MATLAB's h.Title.String = VALUE.
    for one = handles(:)'
        [handle, property] = fsqp_plot_property(one, path);
        set(handle, property, value);
    end
end
