function fsqp_notice(text)
    % Say this once, however often it comes up.
    persistent said = {}
    mlock();
    if ~any(strcmp(text, said))
        said{end + 1} = text;
        fflush(stdout);
        fprintf(stderr, 'fsqp: %s\n', text);
    end
end
