"""Starting an Octave through oct2py, without the side effects that come with it."""

import atexit
import contextlib
import os
import re
import shlex
import sys
import threading
from collections.abc import Callable, Sequence
from pathlib import Path
from types import SimpleNamespace
from typing import Any

from fsqp._compat.stage import octave_text
from fsqp._octave.errors import unavailable
from fsqp._octave.install import HOW_TO_INSTALL, octave_environment

# The start-up files are read later, since they may change the prompt or open a pager.
_OPTIONS = ("--no-gui", "--interactive", "--quiet", "--no-init-file", "--no-line-editing", "--no-history")
_KEYBOARD_PROMPT = re.compile("debug> ")

_starting = threading.Lock()


class _Engine:
    """What oct2py drives, in place of octave_kernel's engine.

    That one joins its command into a string, pastes folders into code, and deletes ./octave-workspace.
    """

    line_handler: Callable[[str], object] | None = None

    def __init__(self, command: Sequence[str], home: Path, pasted: Sequence[Path]) -> None:
        from metakernel import REPLWrapper

        class Repl(REPLWrapper):
            def terminate(self) -> None:
                # Where there are no terminals, the original signals a process that may have gone.
                with contextlib.suppress(OSError):
                    super().terminate()

        self.executable, self.tmp_dir, self._pasted = command[0], str(home), pasted
        options = [*command[1:], *_OPTIONS, *shlex.split(os.environ.get("OCTAVE_CLI_OPTIONS", ""))]
        self.repl = Repl(
            command[0],
            "octave.*>",
            "PS1('{0}'); PS2('{1}')",
            args=options,
            extra_env={"TERM": "dumb", **octave_environment(command)},
            stdin_prompt_regex=_KEYBOARD_PROMPT,
            force_prompt_on_continuation=True,
        )
        # A forked child would otherwise end its parent's Octave as it exits.
        atexit.unregister(self.repl.terminate)
        child = self.repl.child
        child.delaybeforesend, child.crlf = None, child.crlf if os.name == "posix" else "\n"
        try:
            self.eval(
                f"more off; cd({octave_text(home)}); crash_dumps_octave_core(false); "
                "try, source(fullfile(user_config_dir(), 'octave', 'octaverc')); end; "
                f"try, source('~/.octaverc'); end; cd({octave_text(home)}); "
                f"PS1('{self.repl.prompt_regex}'); PS2('{self.repl.continuation_prompt_regex}');"
            )
        except BaseException:
            self.repl.terminate()
            raise

    def eval(self, code: str, timeout: float | None = None, silent: bool = False) -> str:
        # oct2py puts paths between double quotes as they are.
        for folder in self._pasted:
            escaped = "".join(f"\\{byte:03o}" for byte in os.fsencode(folder.as_posix()))
            code = code.replace(f'"{folder.as_posix()}', f'"{escaped}')
        handler = None if silent else self.line_handler
        return self.repl.run_command(code, timeout=timeout, line_handler=handler, stdin_handler=lambda _: "dbcont")

    def _cleanup(self) -> None:
        """oct2py looks for this name."""


def start_octave(command: Sequence[str], home: Path) -> Any:
    """An Oct2Py that keeps all its files in ``home``, and that nothing restarts or ends but its owner."""
    with _starting:
        oct2py = _import_oct2py(home)

        class Octave(oct2py.Oct2Py):  # type: ignore[misc,name-defined]
            def restart(self) -> None:
                if self._engine is None:
                    super().restart()

        def engine(**settings: Any) -> _Engine:
            return _Engine(command, home, [home, Path(oct2py.core.HERE)])

        original, oct2py.core.OctaveEngine = oct2py.core.OctaveEngine, engine
        try:
            return Octave(temp_dir=str(home), backend="disable")
        except oct2py.Oct2PyError as error:
            raise unavailable(
                f"GNU Octave ({shlex.join(command)}) did not start: {str(error)[:300]}\n{HOW_TO_INSTALL}"
            ) from None
        finally:
            oct2py.core.OctaveEngine = original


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
