"""Starting an Octave through oct2py, without the side effects that come with it."""

import atexit
import contextlib
import os
import shlex
import sys
import threading
from collections.abc import Iterator
from pathlib import Path
from types import SimpleNamespace
from typing import Any

from fsqp._octave.errors import OctaveError
from fsqp._octave.install import HOW_TO_INSTALL, octave_command
from fsqp._octave.stage import octave_text

_starting = threading.Lock()


def start_octave(home: Path) -> Any:
    """An Oct2Py that keeps all its files in ``home``, and that nothing restarts or ends but its owner."""
    command = shlex.join(octave_command())
    with _starting, _environment(TERM=os.environ.get("TERM")):
        oct2py = _import_oct2py(home)
        from octave_kernel.kernel import OctaveEngine

        class Engine(OctaveEngine):
            def _validate_executable(self, executable: str) -> str:
                # The original runs a second Octave, which writes to our stderr.
                return ""

            def _get_temp_dir(self) -> str:
                return str(home)

            def _startup(self) -> None:
                # The original pastes the current folder into a command.
                self._has_startup = True
                self.eval(
                    f"more off; cd({octave_text(home)}); crash_dumps_octave_core(false); "
                    f"try, source('~/.octaverc'); end; cd({octave_text(home)}); {self.repl.prompt_change_cmd}",
                    silent=True,
                )

            def _cleanup(self) -> None:
                """The original deletes ./octave-workspace, which may be all that is left of a user's work."""

        class Octave(oct2py.Oct2Py):  # type: ignore[misc,name-defined]
            def restart(self) -> None:
                if self._engine is None:
                    super().restart()

        original, oct2py.core.OctaveEngine = oct2py.core.OctaveEngine, Engine
        try:
            octave = Octave(executable=command, temp_dir=str(home), backend="disable", extra_cli_options="--no-history")
        except oct2py.Oct2PyError as error:
            raise OctaveError(f"GNU Octave ({command}) did not start: {str(error)[:300]}\n{HOW_TO_INSTALL}") from None
        finally:
            oct2py.core.OctaveEngine = original
    # A forked child would otherwise end its parent's Octave as it exits.
    atexit.unregister(octave._engine.repl.terminate)
    return octave


def _import_oct2py(home: Path) -> Any:
    """Importing oct2py starts a default Octave. Put that off until the program asks for it, if it ever does."""
    if "oct2py" in sys.modules:
        return sys.modules["oct2py"]
    import octave_kernel.kernel

    def nothing(*arguments: Any) -> None:
        pass

    def idle_engine(**settings: Any) -> SimpleNamespace:
        repl = SimpleNamespace(terminate=nothing)
        return SimpleNamespace(repl=repl, executable="", tmp_dir=str(home), eval=nothing, _cleanup=nothing)

    kernel: Any = octave_kernel.kernel
    original, kernel.OctaveEngine = kernel.OctaveEngine, idle_engine
    try:
        import oct2py
    finally:
        kernel.OctaveEngine = original
    vars(oct2py).pop("octave").exit()
    oct2py.core.OctaveEngine = original

    def default_session(name: str) -> Any:
        if name != "octave":
            raise AttributeError(f"module 'oct2py' has no attribute {name!r}")
        oct2py.octave = oct2py.Oct2Py()
        return oct2py.octave

    oct2py.__getattr__ = default_session
    return oct2py


@contextlib.contextmanager
def _environment(**kept: str | None) -> Iterator[None]:
    try:
        yield
    finally:
        for name, value in kept.items():
            if value is None:
                os.environ.pop(name, None)
            else:
                os.environ[name] = value
