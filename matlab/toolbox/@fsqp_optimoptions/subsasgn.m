function options = subsasgn(options, index, value)
    earlier = subsref(options, index(1));
    if numel(index) > 1
        value = subsasgn(earlier, index(2:end), value);
    end
    options = fsqp_set(options, {index(1).subs; value});
end
