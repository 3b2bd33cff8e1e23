"""Building the shared library for Fortran programs, once for each Python environment."""

import contextlib
import hashlib
import io
import os
import re
import shlex
import shutil
import subprocess
import sys
import sysconfig
import tempfile
from pathlib import Path

_DECLARATIONS = """
typedef void (*routine)();
extern "Python" void fsqp_solve(int *, double *, double *, double *, double *, double *, double *, double *,
                                routine *, int *);
extern "Python" void fsqp_difference(int, int, double *, double *, routine, int);
void fsqp_call(routine, int *, int *, double *, double *, routine);
void fsqp_flush(void);
double *fsqp_stopping_rules(void);
double *fsqp_noise(void);
int *fsqp_nstop(void);
void fsqp_mark_new_x(void);
"""
_START = """
import sys
sys.path[:] = dict.fromkeys({path!a} + sys.path)
from _fsqp_fortran import ffi, lib
from fsqp._slicot.fortran import attach
attach(ffi, lib)
"""
_LIBRARY = "libfsqp.dylib" if sys.platform == "darwin" else "libfsqp.so"
_TIP = f"python{sys.version_info.major}.{sys.version_info.minor}-dev"


def link_flags() -> str:
    folder = _built_folder()
    return f"-L{folder} -lfsqp -Wl,-rpath,{folder}"


def _built_folder() -> Path:
    if os.name != "posix":
        raise RuntimeError("the Fortran library can be built only on Linux and macOS")
    try:
        import cffi
    except ImportError:
        raise RuntimeError(
            "the Fortran library needs cffi. Install fsqp with its extra: pip install '.[fortran]'"
        ) from None
    # The first entry is the folder of the command, or the current one.
    path = [os.path.abspath(entry) for entry in sys.path[0 if sys.flags.safe_path else 1 :]]
    start = _START.format(path=list(dict.fromkeys([*path, str(Path(__file__).resolve().parents[2])])))
    executable = ", ".join(f"(char){byte}" for byte in os.fsencode(sys.executable))
    source = f"#define FSQP_PYTHON_EXECUTABLE {executable}\n{Path(__file__).with_name('library.c').read_text()}"
    key = hashlib.sha256("\0".join((sys.version, cffi.__version__, _DECLARATIONS, start, source)).encode()).hexdigest()
    folder = _cache() / key[:16]
    if not (folder / _LIBRARY).is_file():
        command = _compile_command()
        folder.mkdir(parents=True, exist_ok=True)
        ffi = cffi.FFI()
        ffi.cdef(_DECLARATIONS)
        ffi.embedding_api("")
        ffi.embedding_init_code(start)
        ffi.set_source("_fsqp_fortran", source)
        # Built aside and then renamed, so that a parallel make never links half a library.
        with tempfile.TemporaryDirectory(dir=folder) as scratch:
            with contextlib.redirect_stdout(io.StringIO()):
                ffi.emit_c_code(os.path.join(scratch, "library.c"))
            done = subprocess.run(command, cwd=scratch, capture_output=True, text=True, errors="replace")
            if done.returncode:
                raise RuntimeError(f"the Fortran library did not compile with {shlex.join(command)}\n{done.stderr}")
            os.replace(os.path.join(scratch, _LIBRARY), folder / _LIBRARY)
    return folder


def _cache() -> Path:
    """The shell splits ``$(fsqp fortran-flags)`` at spaces, so the folder must have a plain name."""
    folder = Path(os.environ.get("XDG_CACHE_HOME") or Path.home() / ".cache").absolute() / "fsqp"
    if not re.search(r"[\s*?\[,:$]", str(folder)):
        return folder
    spare = Path(f"/var/tmp/fsqp-{os.getuid()}")
    spare.mkdir(0o700, exist_ok=True)
    if spare.is_symlink() or spare.stat().st_uid != os.getuid() or spare.stat().st_mode & 0o022:
        raise RuntimeError(f"the linker cannot use {folder}. Set XDG_CACHE_HOME to a folder with no space in its name")
    return spare


def _compile_command() -> list[str]:
    candidates = [shlex.split(os.environ["CC"])] if os.environ.get("CC") else [["cc"], ["gcc"], ["clang"]]
    compiler = next((words for words in candidates if words and shutil.which(words[0])), None)
    if compiler is None:
        raise RuntimeError(
            f"no C compiler was found (tried {', '.join(map(shlex.join, candidates))}). Install one with "
            "`sudo apt install gcc gfortran` or `brew install gcc`, or name it in CC"
        )
    headers, libpython = sysconfig.get_path("include"), _shared_libpython()
    if not Path(headers, "Python.h").is_file():
        raise RuntimeError(f"Python.h is not in {headers}. Install Python's headers, as with `sudo apt install {_TIP}`")
    name = f"-Wl,-install_name,@rpath/{_LIBRARY}" if sys.platform == "darwin" else f"-Wl,-soname,{_LIBRARY}"
    return [
        *compiler, "-shared", "-fPIC", "-O1", "-pthread", f"-I{headers}", "library.c", "-o", _LIBRARY, name,
        str(libpython), "-Xlinker", "-rpath", "-Xlinker", str(libpython.parent), "-lm", "-ldl",
    ]  # fmt: skip


def _shared_libpython() -> Path:
    setting = sysconfig.get_config_var
    stem = f"libpython{setting('LDVERSION')}"
    for folder in (setting("LIBDIR"), Path(sys.base_prefix) / "lib"):
        for name in (f"{stem}.so", f"{stem}.so.1.0", f"{stem}.dylib"):
            if folder and (found := Path(folder, name)).is_file():
                return found
    raise RuntimeError(
        f"this Python has no shared libpython ({stem}.so). Install it with `sudo apt install {_TIP}`, "
        "or use a Python that was built with --enable-shared"
    )
