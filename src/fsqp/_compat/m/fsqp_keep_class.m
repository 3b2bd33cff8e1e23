function fsqp_keep_class(handle)
    % Octave knows a class for as long as something holds a handle to it. This holds it through `clear all`.
    persistent kept = {}
    mlock();
    kept = [kept, {handle}];
end
