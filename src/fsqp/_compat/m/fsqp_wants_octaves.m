function answer = fsqp_wants_octaves()
    % Whether the code that called a stand-in expects Octave's own function: its library, oct2py, or a file in its dialect.
    frames = dbstack(2, '-completenames');
    answer = strcmpi(getenv('FSQP_DIALECT'), 'octave');
    if isempty(frames) || isempty(frames(1).file) || answer
        return
    elseif strncmp(frames(1).name, '_pyeval', 7)
        answer = true;
    elseif fsqp_is_users_file({frames(1).file})
        answer = ~isempty(fsqp_ask('is_for_octave', {fsqp_original(frames(1).file)}){1});
    else
        % Our own code calls only `builtin`, so there it is a statement that Python has sent.
        answer = ~strncmp(frames(1).name, 'fsqp_', 5);
    end
end
