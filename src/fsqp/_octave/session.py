"""One Octave: its private folder, what it currently sees, and one request at a time."""

import atexit
import contextlib
import os
import shlex
import shutil
import threading
import warnings
import weakref
from collections.abc import Iterator, Sequence
from itertools import takewhile
from pathlib import Path
from typing import Any

from fsqp._arrays import Array
from fsqp._compat.folders import SourceFile, View
from fsqp._compat.stage import Stage, octave_text, out_of_reach
from fsqp._functions.failures import never_forgiven
from fsqp._octave import wire
from fsqp._octave.engine import start_octave
from fsqp._octave.errors import OctaveError, describe
from fsqp._octave.install import make_home, matlab_folder, octave_command
from fsqp._octave.process import Process
from fsqp._octave.stamps import code_stamps, outwait_fresh_files
from fsqp._octave.transports import FINISH_SECONDS, Ended, FevalTransport, LoopTransport

_SHARED_CODE = (
    "fsqp_pack",
    "fsqp_unpack",
    "fsqp_encode",
    "fsqp_evaluate",
    "fsqp_attend",
    "fsqp_rows",
    "fsqp_listening",
    "fsqp_kind",
    "fsqp_named",
    "fsqp_outputs",
    "fsqp_real",
    "fsqp_unset_output",
)
_STAND_INS = "matlab_stand_ins"
# Nobody is at this Octave's keyboard, so these would wait for ever.
_INTERACTIVE = ("input", "keyboard", "kbhit", "yes_or_no", "dbstop")
_REFUSAL = """function varargout = {0}(varargin)
  error('fsqp:interactive', '{0} waits for the keyboard, which a function called from Python does not have');
end
"""
_KEPT_FILES = 16
_open_sessions: "weakref.WeakSet[Session]" = weakref.WeakSet()


class Session:
    def __init__(self, borrowed: Any = None) -> None:
        """``borrowed`` is a user's Oct2Py. It is never ended here, and between requests it is the user's."""
        self.lock = threading.RLock()
        self.is_open = False
        self._is_own = borrowed is None
        self._command = octave_command() if self._is_own else shlex.split(borrowed._engine.executable)
        self._home = make_home("fsqp-octave-", self._command)
        self._stage = Stage(self._home)
        self._view: View | None = None
        self._loaded: dict[str, tuple[SourceFile, bool]] = {}
        self._entering = self._loaded
        # The folders of the user's code on Octave's path, and that code as it was before Octave last looked.
        self._own_folders: list[str] = []
        self._stamps: dict[str, tuple[int, ...]] | None = None
        self._path: list[Path] = []
        self._warned: dict[Any, Any] = {}
        self._kept: dict[bytes, Path] = {}
        self._octave = borrowed
        try:
            self._start()
        except BaseException:
            if self._is_own and self._octave is not None:
                self._octave.exit()
            shutil.rmtree(self._home, ignore_errors=True)
            raise
        self.is_open = True
        _open_sessions.add(self)

    def _start(self) -> None:
        code = self._home / "code"
        for name in _SHARED_CODE:
            shutil.copyfile(matlab_folder() / "private" / f"{name}.m", code / f"{name}.m")
        for name in _INTERACTIVE:
            (code / _STAND_INS / "no_keyboard" / f"{name}.m").write_text(_REFUSAL.format(name))
        self._stage.open_to_questions(is_session=True)
        setup = f"addpath({octave_text(code)}); fsqp_shadowed();"
        if self._is_own:
            self._octave = start_octave(self._command, self._home)
            setup += f"atexit('fsqp_tidy'); debug_on_error(0); fsqp_prepare({octave_text(matlab_folder())});"
        self._octave.eval(setup, verbose=False)
        self._process = Process(self._octave, self._command)
        self._transport: FevalTransport | LoopTransport = FevalTransport(self._octave, self._process)
        # A user may call into a borrowed session at any time, so no loop can occupy it.
        if self._is_own and hasattr(os, "mkfifo"):
            with contextlib.suppress(OSError):
                self._transport = LoopTransport(self._octave, self._process, self._home)

    def is_alive(self) -> bool:
        return self.is_open and self._transport.is_alive()

    def ask(self, view: View, items: Sequence[wire.Item]) -> list[Array]:
        return wire.unpack(self.exchange(view, wire.pack(items)))

    def exchange(self, view: View, request: Array) -> Array:
        """A reply that starts with 0 is no list of items, and no error."""
        with self.lock:
            if not self.is_open:
                raise never_forgiven(OctaveError("The Octave session has ended"))
            try:
                reply = self._send(view, request)
            except Ended as cause:
                self.close()
                raise never_forgiven(
                    OctaveError(
                        "Octave ended during a call: a function called exit or quit, or the process crashed or was "
                        "killed. The next call starts it again."
                    )
                ) from cause
            except BaseException:
                self._recover()
                raise
            # Only now is it sure that Octave has forgotten what was stale.
            self._loaded = self._entering
            if wire.verdict(reply) == "error":
                self._view = self._stamps = None
                raise self._error(wire.unpack(reply))
            return reply

    @contextlib.contextmanager
    def scratch_file(self, content: bytes = b"") -> Iterator[Path]:
        path = self._store(content)
        try:
            yield path
        finally:
            path.unlink(missing_ok=True)

    def keep(self, content: bytes) -> Path:
        """A file with this content, which stays for as long as it is among the last few asked for."""
        if content not in self._kept:
            if len(self._kept) >= _KEPT_FILES:
                self._kept.pop(next(iter(self._kept))).unlink()
            self._kept[content] = self._store(content)
        return self._kept[content]

    def _store(self, content: bytes) -> Path:
        path = self._home / f"{os.urandom(8).hex()}.mat"
        path.write_bytes(content)
        return path

    def close(self) -> None:
        if not self.is_open:
            return
        self.is_open = False
        if self._is_own:
            # Left to end by itself, Octave closes the files that the user's code has open.
            if not self._transport.finish():
                self.kill()
            self._transport.wait()
            self._process.hang_up(FINISH_SECONDS)
            self._octave.exit()
        else:
            with contextlib.suppress(Exception):
                self._octave.eval(f"rmpath({octave_text(self._home / 'code')});", verbose=False, timeout=2)
        self._transport.close()
        shutil.rmtree(self._home, ignore_errors=True)

    def kill(self) -> None:
        """Octave may be deep in a call that heeds no gentler signal. Safe from any thread."""
        if self._transport.is_alive():
            self._process.kill()

    def abandon(self) -> None:
        """In a forked child: the Octave is the parent's."""
        self.is_open = False
        self.lock = threading.RLock()
        self._transport.close()

    def _send(self, view: View, request: Array) -> Array:
        transport = self._transport
        is_new, is_unchanged = view is not self._view, False
        if is_new:
            before = self._stamps
            self._stamps = code_stamps([*map(str, (view.cwd, *view.folders)), *self._own_folders])
            is_unchanged = view == self._view and self._stamps == before
            outwait_fresh_files(self._stamps)
        if isinstance(transport, FevalTransport):
            reply, own_folders = transport.exchange(request, self._entry(view, is_unchanged=False))
            self._note_own(own_folders)
            return reply
        if is_new:
            reply = transport.exchange(self._entry(view, is_unchanged))
            if wire.verdict(reply) != "ok":
                return reply
            self._note_own(wire.unpack(reply)[1])
        return transport.exchange(request)

    def _note_own(self, folders: Array) -> None:
        self._own_folders = wire.text(folders, "surrogateescape").split(os.pathsep)[:-1]

    def _entry(self, view: View, is_unchanged: bool) -> Array:
        """The request that makes Octave see ``view``."""
        wanted = {name: (file, name in view.overrides or not file.is_native) for name, file in view.files.items()}
        # What a borrowed session has loaded since the last run is not known.
        known = self._loaded if self._is_own or view is self._view else {}
        stale = [name for name in wanted.keys() | self._loaded.keys() if wanted.get(name) != known.get(name)]
        # Octave forgets a copy or a private function only when it forgets everything.
        affected = (files[name] for files in (wanted, self._loaded) for name in stale if name in files)
        if any(is_copy or file.has_helpers for file, is_copy in affected):
            stale = ["*"]
        if view is not self._view:
            revision, self._path = self._stage.revision, self._stage.path_for(view)
            if revision != self._stage.revision:
                stale, is_unchanged = ["*"], False
            if view != self._view:
                for path, line, text in out_of_reach(view.cwd):
                    warnings.warn_explicit(text, UserWarning, str(path), line, registry=self._warned)
        self._view, self._entering = view, wanted
        stand_ins = self._home / "code" / _STAND_INS
        folders = [*self._path, stand_ins / "no_keyboard"]
        if not self._is_own:
            folders.append(stand_ins / "extended")
        return wire.pack(["enter", str(view.cwd), " ".join(stale), is_unchanged, *map(str, folders)])

    def _recover(self) -> None:
        self._view = self._stamps = None
        survived = False
        try:
            survived = self._transport.interrupt()
        finally:
            if not survived:
                self.close()

    def _error(self, reply: list[Array]) -> OctaveError:
        frames = zip(map(wire.text, reply[3::2]), (int(line[0]) for line in reply[4::2]), strict=True)
        # Below our serving code there is only oct2py's.
        called = takewhile(lambda frame: not Path(frame[0]).name.startswith("fsqp_answer"), frames)
        places = [(self._stage.original(file), line) for file, line in called]
        message = self._stage.original(wire.text(reply[1]))
        folders = [Path.cwd(), *self._stage.mirrored(), *map(Path, self._own_folders)]
        error = OctaveError(describe(message, places, [self._home, matlab_folder()], folders, "fsqp.addpath"))
        error.identifier = wire.text(reply[2])
        return error


def close_all() -> None:
    for session in list(_open_sessions):
        session.close()


def _abandon_all() -> None:
    for session in list(_open_sessions):
        session.abandon()


atexit.register(close_all)
if hasattr(os, "register_at_fork"):
    os.register_at_fork(after_in_child=_abandon_all)
