"""Both directions of the bridge to GNU Octave. Only `engine` imports oct2py."""
