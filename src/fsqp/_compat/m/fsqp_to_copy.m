function f = fsqp_to_copy(f)
    % The handle F, or one that reaches the copy of its file.
    about = functions(f);
    if strcmp(about.type, 'simple') && ~isempty(fsqp_copy_of(about.function))
        f = fsqp_by_name(about.function);
    end
end
