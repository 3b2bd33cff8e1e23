function given = fsqp_given(options)
    % The options that have been set, as a struct.
    given = options.given;
end
