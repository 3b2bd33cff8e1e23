function fsqp_ignored(name, options)
    % Say once that the stand-in NAME ignores these options. Each is a name, or words that describe it.
    for option = options(cellfun('isclass', options, 'char'))(:)'
        fsqp_say(sprintf('%s ignores %s here', name, option{1}));
    end
end
