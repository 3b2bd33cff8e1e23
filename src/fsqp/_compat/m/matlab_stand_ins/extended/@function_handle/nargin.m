function count = nargin(f)
    % A handle that stands for a copy has the copy's count.
    count = fsqp_count('nargin', f);
end
