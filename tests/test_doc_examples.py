"""Every example in the README and the docs runs. CONTRIBUTING.md says how a page's code blocks are read."""

import json
import os
import re
import shutil
import sys
import tomllib
import zlib
from pathlib import Path
from typing import NamedTuple

import pytest
from support import EXAMPLES, FSQP, PAGES, ROOT, python, run, write

from fsqp._compat.syntax import functions, is_script

_BLOCK = re.compile(r"^( *)```(\w*)\n(.*?)^\1```\n(?:\n*```text\n(.*?)^```\n)?", re.M | re.S)
# Output, formulas, and commands for a system that the tests do not run on.
_NOT_RUN = ("", "text", "math", "powershell")
# These would change the machine, or run the tests or the benchmarks. test_install.py does install the package.
_SET_UP = re.compile(r"(sudo apt|pip) install |python3 -m venv |\. \.venv/|make |python -m benchmarks")


class Example(NamedTuple):
    language: str
    code: str
    # What the page says that it prints.
    output: str | None
    # The file that the page tells the reader to save it as.
    file: str | None


def examples_on(page):
    text, found = page.read_text(encoding="utf-8"), []
    for block in _BLOCK.finditer(text):
        file = re.search(r"Save this as\s+`([\w.]+)`:\s*\Z", text[: block.start()])
        code = re.sub(f"(?m)^{block[1]}", "", block[3])
        found.append(Example(block[2], code, block[4], file and file[1]))
    return [example for example in found if example.language not in _NOT_RUN]


def succeeded(done):
    assert done.returncode == 0, done.stdout + done.stderr
    return done.stdout


def run_python(examples):
    """A page's Python is one program, so a later block may use the names of an earlier one."""
    program = "\nprint(end='\\f', flush=True)\n".join(example.code for example in examples)
    return python(program).stdout.split("\f") if examples else []


def run_matlab(code):
    return succeeded(run([*FSQP, "run", write("example.m", code)], input=""))


def run_shell(code):
    lines = code.splitlines()
    for line in filter(_SET_UP.match, lines):
        check_set_up(line)
    path = os.pathsep.join([str(Path(sys.executable).parent), os.environ["PATH"]])
    commands = "\n".join(line for line in lines if not _SET_UP.match(line))
    environment = {"PATH": path, "XDG_CACHE_HOME": Path("cache").resolve()}
    return succeeded(run(["sh", "-ec", commands], env=environment, input=""))


def check_set_up(line):
    extras = tomllib.loads((ROOT / "pyproject.toml").read_text())["project"]["optional-dependencies"]
    for named in re.findall(r"\.\[(.*?)\]", line):
        assert set(named.split(",")) <= extras.keys()
    if target := re.match(r"make (\w+)", line):
        assert f"\n{target[1]}:" in (ROOT / "Makefile").read_text()


def compile_fortran(declarations):
    source = write("example.f90", f"SUBROUTINE EXAMPLE\nIMPLICIT NONE\n{declarations}END\n")
    return succeeded(run(["gfortran", "-fsyntax-only", source]))


def read_json(lines):
    for line in lines.splitlines():
        record = json.loads(line)
        if "crc" in record and "..." not in line:
            assert int(record["crc"], 16) == zlib.crc32(line.partition(',"crc"')[0].encode())
    return ""


RUNNERS = {"matlab": run_matlab, "sh": run_shell, "fortran": compile_fortran, "json": read_json}


def outputs_of(examples):
    """Run a page's examples in the current folder. Gives each one that is no mere file, with what it printed."""
    shutil.copytree(EXAMPLES, "examples")
    commands = "".join(example.code for example in examples if example.language == "sh")
    to_run = []
    for example in examples:
        is_function = example.language == "matlab" and not is_script(example.code)
        if is_function or example.file:
            write(example.file or f"{next(iter(functions(example.code)))}.m", example.code)
        if not (is_function or (example.file and example.file in commands)):
            to_run.append(example)
    in_python = [example for example in to_run if example.language == "python"]
    printed = list(zip(in_python, run_python(in_python), strict=True))
    return printed + [(one, RUNNERS[one.language](one.code)) for one in to_run if one.language != "python"]


@pytest.mark.parametrize("page", [page for page in PAGES if examples_on(page)], ids=lambda page: page.name)
def test_the_examples_run_and_print_what_the_page_says(page, octave, request):
    examples = examples_on(page)
    if any(example.language == "fortran" or "gfortran" in example.code for example in examples):
        request.getfixturevalue("gfortran")
    outputs = outputs_of(examples)
    assert outputs
    for example, printed in outputs:
        assert example.output in (None, printed), f"{example.code}\nprinted:\n{printed}"
    if page.name == "README.md":
        assert [printed for _, printed in outputs if printed] == ["0.600 0.800\n"] * 3
    if page.name == "command.md" and shutil.which("gnuplot"):
        assert Path("plots/figure-1.png").exists()


def test_examples_are_found_with_their_files_and_output():
    text = (
        "Save this as\n`a.m`:\n\n```matlab\n1\n```\n\n- b\n  ```sh\n  c\n  ```\n\n```text\nd\n```\n\n```math\ne\n```\n"
    )
    assert examples_on(write("page.md", text)) == [("matlab", "1\n", None, "a.m"), ("sh", "c\n", "d\n", None)]
