function [handle, property] = fsqp_plot_property(handle, path)
    % The object and the property at the end of PATH. Octave has no rulers: their properties are the axes' own.
    path = regexprep(path, {'^\.([XYZ])Axis\.Limits$', '^\.([XYZ])Axis\.TickValues$', '^\.([XYZ])Axis\.'}, ...
                     {'.$1Lim', '.$1Tick', '.$1'});
    names = ostrsplit(path, '.', true);
    for name = names(1:end - 1)
        handle = get(handle, name{1});
    end
    property = names{end};
end
