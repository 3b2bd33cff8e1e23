"""Which files around a script need a copy, so that each name means what it does in MATLAB."""

from collections.abc import Iterable
from pathlib import Path

from fsqp._cli.script_folders import added_folders
from fsqp._compat.dialect import Translation, translate
from fsqp._compat.folders import CLASS_NAMES, scan, with_unreadable
from fsqp._compat.sources import read_source
from fsqp._compat.stage import Stage, translations
from fsqp._compat.syntax import code_tokens, functions, is_script, words
from fsqp._compat.tokens import Kind

# In Octave a user's file of such a name would answer for the whole library, and for fsqp.m.
_BASICS = ("size", "numel", "length", "ndims", "isempty", "rows", "columns", "min", "max", "sum", "abs", "norm")
_BUILT_IN = "function varargout = {0}(varargin)\n  [varargout{{1:nargout}}] = builtin('{0}', varargin{{:}});\nend\n"


def write_copies(script: Path, stage: Stage, code: Path) -> dict[str, Path]:
    """The folder of the copies, that of the script's functions, and the file to start. ``code`` is for our own."""
    main, files = translate(script), scan(script.parent)
    name = script.stem if script.stem in files and script.stem not in _BASICS else "fsqp_script"
    folders = {script.parent, *added_folders(script, script.parent)} if main.local else ()
    others = (path for folder in folders for path in folder.glob("*.[mM]"))
    outside = _called_from_outside(main, (path for path in others if path != script and path.is_file()))
    overrides = with_unreadable(files, files.keys() & CLASS_NAMES) - {name}
    # These names must mean something else to Octave and fsqp.m than to the user's other files.
    displaced = {one: Translation(code / f"{one}.m", _BUILT_IN.format(one), {}) for one in _BASICS if one in files}
    displaced |= {one: main.local[one]._replace(local=main.local) for one in outside & overrides}
    own = {one: file for one in displaced if not is_script((file := translate(Path(files[one].path))).text)}
    texts = translations({one: files[one] for one in (files if displaced else overrides)})
    if texts or not main.is_native or name not in files:
        texts[name] = main
    texts = {one: file._replace(local=own | file.local) for one, file in texts.items()} | displaced
    stage.overridden = frozenset(texts)
    folder = stage.write(texts)
    start = folder / f"@{name}" / f"{name}.m" if name in texts else script
    if not is_script(main.text):
        # A function file is run as MATLAB runs it: by a call with no arguments.
        start = code / "fsqp_call.m"
        start.write_text(f"{name}();\n")
    return {"COPIES": folder, "LOCAL": stage.write_local(main, outside), "START": start}


def _called_from_outside(script: Translation, others: Iterable[Path]) -> set[str]:
    """The script's functions that it names in quotes, or that another file names and does not define."""
    if not script.local:
        return set()
    own = code_tokens(read_source(script.original)[0])
    named = words(token for token in own if token.kind in (Kind.STRING, Kind.WORD))
    for text, _ in map(read_source, others):
        if any(name in text for name in script.local):
            named |= words(code_tokens(text)) - functions(text).keys()
    return named & script.local.keys()
