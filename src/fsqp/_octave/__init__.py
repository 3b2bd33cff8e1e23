"""We call Octave: its sessions, and ``.m`` files as functions."""
