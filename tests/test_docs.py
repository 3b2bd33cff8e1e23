"""The code in the README and the docs runs, and the public names are the ones listed."""

import inspect
import re
import shutil
from pathlib import Path

import pytest
from support import EXAMPLES, FSQP, ROOT, close, python, reported, run, write

import fsqp

PAGES = [ROOT / "README.md", *sorted((ROOT / "docs").glob("*.md"))]


def blocks(page, language):
    return re.findall(rf"^```{language}\n(.*?)^```", (ROOT / page).read_text(), re.M | re.S)


def test_the_three_ways_in_the_readme(octave, monkeypatch):
    gateway, scipy_style = blocks("README.md", "python")
    monkeypatch.chdir(ROOT)
    assert python(gateway).stdout == python(scipy_style).stdout == "[1.      4.743   3.82115 1.37941]\n"
    (command,) = re.findall(r"^fsqp (run \S+)", "".join(blocks("README.md", "sh")), re.M)
    close(reported(run([*FSQP, *command.split()]).stdout, "objectives")[-1], [17.014017289156], 0)


def test_the_porting_guides_two_scripts_print_the_same(octave):
    table = re.findall(r"<pre>\n(.*?)</pre>", (ROOT / "docs" / "porting.md").read_text(), re.S)
    matlab = run([*FSQP, "run", write("design.m", table[0])])
    assert matlab.stdout == python(table[1]).stdout == "x(1) = 0.4472, multiplier 1.2361\n"


@pytest.mark.parametrize("page", ["scipy.md", "m-files.md"])
def test_the_python_on_a_page_runs(page, octave):
    for text in blocks(f"docs/{page}", "matlab"):
        write(re.match(r"function .*= (\w+)", text)[1] + ".m", text)
    assert python("".join(blocks(f"docs/{page}", "python"))).stdout


def test_the_script_on_the_commands_page(octave):
    write("design.m", *blocks("docs/command.md", "matlab"))
    (command,) = blocks("docs/command.md", "sh")
    assert run([*FSQP, *command.split()[1:]], input="").stdout == "gain 2.000\n"
    assert Path("plots/figure-1.png").exists() or not shutil.which("gnuplot")


@pytest.mark.parametrize("name", ["hs32", "hs71", "antenna"])
def test_each_port_prints_the_report(name):
    assert reported(run([FSQP[0], EXAMPLES / name / f"{name}.py"]).stdout, "inform") == [[0]]


def test_the_public_names_are_those_in_the_reference():
    listed = set(re.findall(r"^\| `(fsqp\.[\w.]+)", (ROOT / "docs" / "reference.md").read_text(), re.M))
    public = {f"fsqp.{name}" for name in fsqp.__all__ if name not in ("octave", "slicot", "toolbox")}
    for module in (fsqp.octave, fsqp.slicot, fsqp.toolbox):
        assert sorted(name for name in vars(module) if not name.startswith("_")) == sorted(module.__all__)
        public |= {f"{module.__name__}.{name}" for name in module.__all__}
    assert listed == public
    modules = {path.stem for path in Path(fsqp.__file__).parent.iterdir() if path.name[0] != "_"}
    assert modules == {"octave", "slicot", "toolbox", "py"}


def test_the_gateways_docstring_covers_every_argument():
    assert not [name for name in inspect.signature(fsqp.fsqp).parameters if name not in fsqp.fsqp.__doc__]


@pytest.mark.parametrize("page", PAGES, ids=lambda page: page.name)
def test_links_lead_somewhere(page):
    targets = re.findall(r"\]\((?!https?:)([^)#]+)", page.read_text())
    assert not [target for target in targets if not (page.parent / target).exists()]
