function options = optimset(varargin)
    % As a method it comes before the system's optimset, with no warning that one is shadowed. See fsqp_optimset.m.
    options = fsqp_optimset(varargin);
end
