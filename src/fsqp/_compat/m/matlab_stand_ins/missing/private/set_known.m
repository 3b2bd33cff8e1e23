function set_known(name, handles, pairs)
    % Set those of the properties that Octave's object has, for the stand-in NAME.
    for k = 1:2:numel(pairs) - 1
        if all(isprop(handles, pairs{k}))
            set(handles, pairs{k:k + 1});
        else
            fsqp_ignored(name, pairs(k));
        end
    end
end
