"""The ``fsqp`` command."""

import argparse
import io
import os
import sys
from collections.abc import Sequence
from pathlib import Path

from fsqp._compat.octave_syntax import DIALECTS, chosen_dialect
from fsqp._version import __version__

_DIALECT_HELP = "whose meaning double quotes, Name=Value and save have. By default, Octave's in files with its syntax"


def main(argv: Sequence[str] | None = None) -> int:
    parser = argparse.ArgumentParser(prog="fsqp", description="Feasible SQP for MATLAB scripts and Fortran programs.")
    parser.add_argument("--version", action="version", version=f"fsqp {__version__}")
    commands = parser.add_subparsers(dest="command", required=True, metavar="command")
    run = commands.add_parser("run", help="run a MATLAB script under Octave, from its folder, with fsqp on the path")
    run.add_argument("script", type=Path, help="the .m file")
    run.add_argument("--figures", type=Path, metavar="DIR", help="save the script's figures there as PNG files")
    check = commands.add_parser("check", help="list what will not work in a script and its files, without running them")
    check.add_argument("script", type=Path, help="the .m file")
    for command in (run, check):
        command.add_argument("--dialect", choices=DIALECTS, help=_DIALECT_HELP)
    path = commands.add_parser("matlab-path", help="print the folder of fsqp.m, for addpath")
    path.add_argument("--toolbox", action="store_true", help="print that of fmincon and the other toolbox solvers")
    commands.add_parser("fortran-flags", help="print the flags that link a Fortran program to FSQP and FFSQP")
    commands.add_parser("doctor", help="check Python, Octave, its packages and graphics, and the bridge")
    arguments = parser.parse_args(argv)
    if isinstance(sys.stdout, io.TextIOWrapper) and sys.stdout.errors == "strict":
        sys.stdout.reconfigure(errors="replace")
    if dialect := getattr(arguments, "dialect", None):
        os.environ["FSQP_DIALECT"] = dialect
    try:
        chosen_dialect()
    except ValueError as error:
        parser.error(str(error))
    try:
        return _dispatch(arguments)
    except (OSError, RuntimeError) as error:
        print(f"fsqp: {error}", file=sys.stderr)
        return 1
    except KeyboardInterrupt:
        return 130


def _dispatch(arguments: argparse.Namespace) -> int:
    if arguments.command == "run":
        from fsqp._cli.script import run_script

        return run_script(arguments.script, arguments.figures)
    if arguments.command == "check":
        from fsqp._cli.check import check

        return check(arguments.script)
    if arguments.command == "doctor":
        from fsqp._cli.doctor import doctor

        return doctor()
    if arguments.command == "matlab-path":
        from fsqp._octave.install import matlab_folder

        print(matlab_folder() / "toolbox" if arguments.toolbox else matlab_folder())
    else:
        from fsqp._slicot.build import link_flags

        print(link_flags())
    return 0
