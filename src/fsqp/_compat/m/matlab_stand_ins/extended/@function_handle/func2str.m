function text = func2str(f)
    % A handle that stands for a copy has the copy's name.
    text = fsqp_named_by(f);
    if isempty(text)
        text = builtin('func2str', f);
    end
end
