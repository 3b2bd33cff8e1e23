function was_key = waitforbuttonpress()
    % Without a display no click can come.
    was_key = 0;
end
