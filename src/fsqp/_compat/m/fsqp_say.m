function fsqp_say(text)
    % Say this once, with the file and the line of the user's code that is running.
    persistent seen = {}
    mlock();
    frames = dbstack(1, '-completenames');
    key = sprintf('%s %d ', text, 0, struct2cell(frames)([1, 3], :){:});
    if ~any(strcmp(key, seen))
        seen = [{key}, seen(1:min(end, 99))];
        frame = frames(find(fsqp_is_users_file({frames.file}), 1));
        if ~isempty(frame)
            text = sprintf('%s, line %d: %s', fsqp_original(frame.file), frame.line, text);
        end
        fsqp_notice(text);
    end
end
