"""``fsqp check``: what will not work in a script and the files that it reaches. None of their code is run."""

import os
import re
from collections.abc import Iterator
from pathlib import Path
from typing import NamedTuple

from fsqp._cli.project import Project, Unknown
from fsqp._cli.script import found_script, run_script, temporary_home
from fsqp._compat.dialect import translate, with_matlabs_meaning
from fsqp._compat.mat_objects import lost_objects, variable_names
from fsqp._compat.missing import absent, folders_below, misplaced
from fsqp._compat.plot_names import PLOT_FUNCTIONS
from fsqp._compat.stage import out_of_reach
from fsqp._compat.strings import string_changes
from fsqp._compat.syntax import first_word, line_at, literal_arguments, statements, unquoted
from fsqp._compat.tokens import Kind
from fsqp._compat.typography import foreign_character
from fsqp._octave.errors import OctaveError
from fsqp._octave.install import octave_command

_ARGUMENTS = "Octave ignores the defaults and checks of an `arguments` block. Use nargin or inputParser"
_IMPORT = "Octave has no `import`. Write out the package's name"
_EVAL = "code in a string keeps Octave's meaning of double quotes and Name=Value"


class Finding(NamedTuple):
    file: Path
    line: int
    text: str


class Survey(NamedTuple):
    """What Octave says. It is asked only about names, and reads the files without running them."""

    # For each name that it lacks, its own advice, which may be empty.
    missing: dict[str, str]
    absent_packages: list[str]
    parse_errors: dict[Path, str]


def check(script: Path) -> int:
    project = Project(found_script(script))
    unknown = list(project.unknown())
    survey = _survey(project, unknown)
    findings = {*_missing(project, unknown, survey), *_data(project), *_syntax(project, survey)}
    findings |= {Finding(*one) for one in out_of_reach(project.folders[0]) if one[0] in project.texts}
    order = list(project.texts)
    for file, line, text in sorted(findings, key=lambda one: (order.index(one.file), *one[1:])):
        print(f"{file.relative_to(Path.cwd()) if file.is_relative_to(Path.cwd()) else file}:{line}: {text}")
    return int(bool(findings))


def _packages(text: str) -> Iterator[tuple[int, str]]:
    for statement in statements(text) if "pkg" in text else ():
        given = literal_arguments(statement.tokens) if statement.tokens[0].text == "pkg" else None
        if given and given[0] == "load":
            yield from ((statement.span.start, name) for name in given[1:] if not name.startswith("-"))


def _survey(project: Project, unknown: list[Unknown]) -> Survey:
    names = sorted({one.use.name for one in unknown if one.use.name.isascii()})
    packages = sorted({name for text in project.texts.values() for _, name in _packages(text)})
    # To read a class, Octave would work out the defaults of its properties.
    files = [file for file, text in project.texts.items() if first_word(text) != "classdef"]
    with temporary_home("fsqp-check-", octave_command()) as home:
        (folder := home / "survey").mkdir()
        (folder / "names").write_text("\0".join(names))
        (folder / "packages").write_text("\0".join(packages), "utf-8")
        for k, file in enumerate(map(translate, files), 1):
            # A script's own functions keep their lines, each in a text of its own.
            for number, part in enumerate((file, *file.local.values())):
                (folder / f"code-{k}-{number}.txt").write_text(part.text, "utf-8")
        (folder / "survey.m").write_text("fsqp_check();\n")
        if run_script(folder / "survey.m"):
            raise OctaveError("Octave could not be asked, as printed above")
        entries = (folder / "answers").read_bytes().decode("utf-8", "replace").split("\0")
    answers = list(zip(entries[::3], entries[1::3], entries[2::3], strict=False))
    return Survey(
        {subject: text for kind, subject, text in answers if kind == "name"},
        [subject for kind, subject, _ in answers if kind == "package"],
        {files[int(subject.split("-")[1]) - 1]: text for kind, subject, text in answers if kind == "code"},
    )


def _missing(project: Project, unknown: list[Unknown], survey: Survey) -> Iterator[Finding]:
    """Each name once for each file."""
    told: set[tuple[Path, str]] = set()
    saved = _saved_names(project) if any(one.is_doubtful for one in unknown) else set()
    for file, use, is_doubtful in unknown:
        name = use.name.partition(".")[0]
        if use.name not in survey.missing or (file, name) in told:
            continue
        cause = misplaced(name, project.folders, "addpath") or absent(name) or _advice(name, survey.missing[use.name])
        if is_doubtful and not (cause and use.is_called and name not in saved):
            continue
        told.add((file, name))
        cause = cause or "it is no variable, no file on the path, and no function of Octave's"
        skipped = ". As a plot command, it will be skipped" * (name in PLOT_FUNCTIONS)
        yield Finding(file, line_at(project.texts[file], use.position), f"{use.name} is missing: {cause}{skipped}")


def _saved_names(project: Project) -> set[str]:
    files = (file for folder in folders_below(project.folders[0]) for file in folder.glob("*.[mM][aA][tT]"))
    return {
        name for file in files if os.access(file, os.R_OK) and file.is_file() for name in variable_names(file) or ()
    }


def _advice(name: str, octaves: str) -> str:
    text = " ".join(octaves.partition("Please read")[0].split()).rstrip(".")
    if not (package := re.search(r"belongs to the (\S+) package", text)):
        return text
    if "not loaded" not in text:
        return f"it belongs to Octave's package {package[1]}, which is not installed"
    return f"it belongs to Octave's package {package[1]}, and `pkg load {package[1]}` may bring it"


def _data(project: Project) -> Iterator[Finding]:
    for file, statement, data in project.loads:
        if lost := ", ".join(f"{name} ({kind})" for name, kind in lost_objects(data)):
            line = line_at(project.texts[file], statement.span.start)
            yield Finding(file, line, f"Octave cannot read these in {data.name}: {lost}. Save them as plain arrays")


def _syntax(project: Project, survey: Survey) -> Iterator[Finding]:
    for file, text in project.texts.items():
        found = [(change.span.start, change.warning) for change in string_changes(text) if change.warning]
        found += [
            (at, f"the package {name} is not installed")
            for at, name in _packages(text)
            if name in survey.absent_packages
        ]
        for tokens, _ in statements(text):
            first = tokens[0]
            if first.text == "arguments" and first.kind is Kind.KEYWORD:
                found.append((first.start, _ARGUMENTS))
            elif first.text == "import" and tokens[1:] and tokens[1].kind is Kind.WORD:
                found.append((first.start, _IMPORT))
            elif (
                first.text == "eval" and len(tokens) == 4 and with_matlabs_meaning(code := unquoted(tokens[2])) != code
            ):
                found.append((first.start, _EVAL))
        yield from (Finding(file, line_at(text, position), words) for position, words in found)
        if (message := survey.parse_errors.get(file)) and not any(words == _ARGUMENTS for _, words in found):
            place = re.search(r"near line (\d+)", message)
            line = int(place[1]) if place else 1
            lines = [one.strip() for one in message.splitlines() if one.strip()]
            character = foreign_character(text, line)
            cause = f"it has the character {character}" if character else lines[min(1, len(lines) - 1)]
            yield Finding(file, line, f"Octave cannot read this line: {cause}")
