function set_known(handles, pairs)
    % Set those of the properties that Octave's object has.
    for k = 1:2:numel(pairs) - 1
        if all(isprop(handles, pairs{k}))
            set(handles, pairs{k:k + 1});
        end
    end
end
