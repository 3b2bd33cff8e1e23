"""Whether another process has ended, on any system."""

import psutil  # type: ignore[import-untyped, unused-ignore]


class Process:
    def __init__(self, pid: int) -> None:
        try:
            self._process = psutil.Process(pid)
        except psutil.NoSuchProcess:
            self._process = None

    def has_ended(self) -> bool:
        """True also if it was killed and nobody has waited for it, or its number has gone to another."""
        try:
            return not (self._process and self._process.is_running() and self._process.status() != psutil.STATUS_ZOMBIE)
        except psutil.NoSuchProcess:
            return True
        except psutil.AccessDenied:
            return False
