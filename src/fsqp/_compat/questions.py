"""Answers fsqp_ask.m, about files that come to light only as the user's code runs.

It runs as a script with only the standard library, since that starts several times as fast.
"""

import os
import sys
from collections.abc import Callable
from pathlib import Path


def main() -> None:
    sys.path.append(str(Path(__file__).parents[2]))
    from fsqp._compat.dialect import translate
    from fsqp._compat.folders import scan, with_unreadable
    from fsqp._compat.mat_objects import lost_objects
    from fsqp._compat.octave_syntax import is_for_octave
    from fsqp._compat.sources import read_source
    from fsqp._compat.stage import Stage
    from fsqp._compat.syntax import handles, try_lines

    home, caller, question, *paths = sys.argv[1:]
    stage = Stage(Path(home))

    def script(path: Path) -> Path | None:
        """A copy of it, under a name of its own."""
        file, name = translate(path), f"fsqp_script_{os.urandom(4).hex()}"
        others = with_unreadable(scan(path.parent), stage.overridden)
        if file.is_native and others.isdisjoint(name for _, name in handles(file.text)):
            return None
        return stage.write({name: file}, others=others) / f"@{name}" / f"{name}.m"

    answers: dict[str, Callable[[Path], Path | str | None]] = {
        "mirror": lambda path: stage.mirror(path, even_if_empty=caller == "session"),
        "visit": stage.for_visit,
        "script": script,
        "is_for_octave": lambda path: "yes" * is_for_octave(read_source(path)[0]),
        "try_lines": lambda path: " ".join(map(str, try_lines(read_source(path)[0]))),
        "lost_objects": lambda path: ", ".join(f"{name} ({kind})" for name, kind in lost_objects(path)),
    }
    sys.stdout.buffer.write(b"".join(os.fsencode(answers[question](Path(path)) or "") + b"\0" for path in paths))


if __name__ == "__main__":
    main()
