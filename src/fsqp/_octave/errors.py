"""The error that comes from Octave."""


class OctaveError(RuntimeError):
    """An ``.m`` file failed, or Octave is missing or has ended. ``identifier`` is Octave's own, or ''."""

    __module__ = "fsqp.octave"
    identifier = ""
