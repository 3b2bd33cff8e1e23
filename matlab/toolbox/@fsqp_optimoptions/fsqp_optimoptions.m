function options = fsqp_optimoptions(table)
    % Private to fsqp: the value that optimoptions returns. Octave can save this kind of class, but no classdef.
    if nargin == 0
        table = [];
    end
    options = class(struct('table', table, 'given', struct()), 'fsqp_optimoptions');
end
