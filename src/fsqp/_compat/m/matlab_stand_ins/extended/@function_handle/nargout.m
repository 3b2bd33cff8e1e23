function count = nargout(f)
    % A handle that stands for a copy has the copy's count.
    count = fsqp_count('nargout', f);
end
