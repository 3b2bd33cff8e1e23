"""Loading a ``.py`` file that was named by its path."""

import os
import sys
import threading
from pathlib import Path
from types import ModuleType

_PREFIX = "_fsqp_file_"
_loaded: dict[Path, tuple[bytes, ModuleType]] = {}
_lock = threading.RLock()


def load_module(path: Path) -> ModuleType:
    """The module that the program has imported from this file, or else its text as it stands now."""
    path = path.resolve()
    for name in (path.stem, "__main__"):
        file = getattr(sys.modules.get(name), "__file__", None)
        if file and os.path.realpath(file) == str(path):
            return sys.modules[name]
    # Comparing the text catches an edit within the same second, which cached bytecode would miss.
    text = path.read_bytes()
    with _lock:
        if path not in _loaded or _loaded[path][0] != text:
            _loaded[path] = text, _execute(path, text)
        return _loaded[path][1]


def loaded_modules() -> list[ModuleType]:
    """Modules that another process cannot import by name."""
    return [module for _, module in _loaded.values()]


def _execute(path: Path, text: bytes) -> ModuleType:
    module = ModuleType(f"{_PREFIX}{path.stem}_{os.urandom(4).hex()}")
    module.__file__ = str(path)
    sys.modules[module.__name__] = module
    # As for a script, the file's neighbours can be imported.
    sys.path.insert(0, str(path.parent))
    try:
        exec(compile(text, path, "exec", dont_inherit=True), vars(module))
    finally:
        sys.path.remove(str(path.parent))
    return module
