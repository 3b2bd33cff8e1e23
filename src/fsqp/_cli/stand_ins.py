"""Which files around a script need a stand-in, so that each name means what it does in MATLAB."""

import re
from collections import Counter
from collections.abc import Iterable
from pathlib import Path

from fsqp._octave.dialect import Translation, translate
from fsqp._octave.folders import SourceFile, handle_makers, scan
from fsqp._octave.sources import is_script, read_source, without_comments
from fsqp._octave.stage import Stage
from fsqp._octave.syntax import code_only, functions

# In Octave a user's file of such a name would answer for the whole library, and for fsqp.m.
_BASICS = ("size", "numel", "length", "ndims", "isempty", "rows", "columns", "min", "max", "sum", "abs", "norm")
_BUILT_IN = "function varargout = {0}(varargin)\n  [varargout{{1:nargout}}] = builtin('{0}', varargin{{:}});\nend\n"


def write_stand_ins(script: Path, stage: Stage, code: Path) -> dict[str, Path]:
    """The folder of the stand-ins, that of the script's functions, and the file to start. ``code`` is for our own."""
    main = translate(script, guard_plots=True)
    files = _added_files(script) | scan(script.parent)
    name = script.stem if script.stem in files and script.stem not in _BASICS else "fsqp_script"
    outside = _called_from_outside(main, (Path(file.path) for one, file in files.items() if one != script.stem))
    overrides = {one for one, file in files.items() if not file.is_native} - {name}
    overrides |= handle_makers(files, overrides if main.is_native else overrides | {name})
    # These names must mean something else to Octave and fsqp.m than to the user's other files.
    displaced = {one: Translation(code / f"{one}.m", _BUILT_IN.format(one), {}) for one in _BASICS if one in files}
    displaced |= {one: main.local[one]._replace(local=main.local) for one in outside & overrides}
    own = {one: file for one in displaced if not is_script((file := translate(Path(files[one].path))).text)}
    texts = {one: translate(Path(files[one].path)) for one in (files if displaced else overrides)}
    if texts or not main.is_native or name not in files:
        texts[name] = main
    texts = {one: file._replace(local=own | file.local) for one, file in texts.items()} | displaced
    folder = stage.write(texts)
    start = folder / f"@{name}" / f"{name}.m" if name in texts else script
    if not is_script(main.text):
        # A function file is run as MATLAB runs it: by a call with no arguments.
        start = code / "fsqp_call.m"
        start.write_text(f"{name}();\n")
    return {"STAND_INS": folder, "LOCAL": stage.write_local(main, outside, texts), "START": start}


def _added_files(script: Path) -> dict[str, SourceFile]:
    """The files of the folders that the script gives to addpath by name. A name that two of them have is left out."""
    text = without_comments(read_source(script)[0])
    calls = re.findall(r"""\baddpath(?: *\( *['"]([^'"\n]+)['"] *\)| +([\w./]+))""", text)
    found = [scan(folder) for folder in {(script.parent / "".join(call)).resolve() for call in calls}]
    counts = Counter(name for files in found for name in files)
    return {name: file for files in found for name, file in files.items() if counts[name] == 1}


def _called_from_outside(script: Translation, others: Iterable[Path]) -> set[str]:
    """The script's functions that it names in quotes, or that another file names and does not define."""
    if not script.local:
        return set()
    quoted = re.findall(r"['\"].*['\"]", read_source(script.original)[0])
    words = set(re.findall(r"\w+", " ".join(quoted)))
    for text, _ in map(read_source, others):
        words |= set(re.findall(r"\w+", text)) - functions(code_only(text)).keys()
    return words & script.local.keys()
