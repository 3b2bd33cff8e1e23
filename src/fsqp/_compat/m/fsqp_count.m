function count = fsqp_count(question, f)
    % nargin(F) or nargout(F), also where the handle F stands for a copy.
    name = fsqp_named_by(f);
    if ~isempty(name)
        f = name;
    end
    count = builtin(question, f);
end
