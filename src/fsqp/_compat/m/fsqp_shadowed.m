function f = fsqp_shadowed(name)
    % A handle to the function of Octave's library that our stand-in NAME hides.
    % With no argument: take those handles, which must be before the stand-ins are on the path.
    persistent kept
    mlock();
    if nargin == 0
        kept = struct('fminbnd', @fminbnd, 'fminunc', @fminunc, 'fsolve', @fsolve, 'fzero', @fzero, 'which', @which, ...
                      'license', @license, 'ver', @ver, 'verLessThan', @verLessThan, 'version', @version);
    else
        f = kept.(name);
    end
end
