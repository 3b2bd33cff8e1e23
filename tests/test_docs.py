"""The docs cover the public names, the arguments and the statuses, and their links lead somewhere."""

import inspect
import re
from pathlib import Path

import pytest
from support import EXAMPLES, FSQP, PAGES, ROOT, reported, run

import fsqp
from fsqp._solver import Status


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


def test_the_gateways_docstring_and_page_cover_every_argument():
    names, page = list(inspect.signature(fsqp.fsqp).parameters), (ROOT / "docs" / "gateway.md").read_text()
    assert not [name for name in names if name not in fsqp.fsqp.__doc__ or f"`{name}" not in page]
    assert re.findall(r"^\| \d+ \| `(\w+)`", page, re.M) == names[:19]


def test_each_status_has_its_advice():
    headings = " ".join(re.findall(r"^## (\d.*):", (ROOT / "docs" / "status.md").read_text(), re.M))
    assert set(map(int, re.findall(r"\d+", headings))) == {*Status, 99}


def test_the_readme_lists_every_page():
    listed = re.findall(r"^\| \[.*?\]\(docs/(.*?)\)", PAGES[0].read_text(), re.M)
    assert sorted(listed) == [page.name for page in PAGES[1:]]


def anchors(page):
    headings = re.findall(r"^#+ (.*)", page.read_text(), re.M)
    return [re.sub(r"[^\w -]", "", heading.lower()).replace(" ", "-") for heading in headings]


@pytest.mark.parametrize("page", PAGES, ids=lambda page: page.name)
def test_links_lead_somewhere(page):
    prose = re.sub(r"```.*?```|`.*?`", "", page.read_text(), flags=re.S)
    for file, anchor in re.findall(r"\]\((?!https?:)([^)#]*)#?([^)]*)\)", prose):
        target = page.parent / file if file else page
        assert target.exists()
        assert not anchor or anchor in anchors(target)
