"""Progress and plots in a real Jupyter kernel."""

import re

import nbformat
import pytest
from nbclient import NotebookClient

CELLS = {
    "setup": "%matplotlib inline\nimport fsqp\nfrom scipy.optimize import rosen",
    "progress": "r = fsqp.minimize(lambda x: -1.2345678e-20 * (9 - rosen(x)), [-1.2, 1], progress=True)",
    "last line": "fsqp.plot(r)",
    "assigned": "figure = fsqp.plot(r)",
    "two": "fsqp.plot(r)\nfsqp.plot(r)",
}


@pytest.fixture(scope="module")
def outputs(tmp_path_factory):
    notebook = nbformat.v4.new_notebook(cells=[nbformat.v4.new_code_cell(code) for code in CELLS.values()])
    folder = str(tmp_path_factory.mktemp("notebook"))
    NotebookClient(notebook, timeout=150, resources={"metadata": {"path": folder}}).execute()
    return {name: cell.outputs for name, cell in zip(CELLS, notebook.cells, strict=True)}


def test_progress_shows_whole(outputs):
    text = "".join(output.text for output in outputs["progress"])
    assert re.search(r"\riteration \d+  objective \S+  step \S+  evaluations \d+  time \d\d:\d\d *\n$", text)
    assert text.count("\n") == 1


@pytest.mark.parametrize(("cell", "count"), [("last line", 1), ("assigned", 1), ("two", 2)])
def test_each_plot_is_drawn_once(outputs, cell, count):
    assert ["image/png" in output.data for output in outputs[cell]] == [True] * count
