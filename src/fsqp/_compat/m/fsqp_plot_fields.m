function value = fsqp_plot_fields(value, path)
    % For a plot's handle, a struct in which PATH, such as '.Title.String', leads to that property.
    % Anything else comes back as it is.
    if isscalar(value) && fsqp_is_plot(value)
        [handle, property] = fsqp_plot_property(value, path);
        names = ostrsplit(path, '.', true);
        value = setfield(struct(), names{:}, get(handle, property));
    end
end
