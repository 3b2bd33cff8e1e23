import csv

import numpy as np
import pytest
from support import assert_published, close

from benchmarks.problems import DATA, TestProblem
from benchmarks.solvers import gateway_arguments
from examples.published import FUNCTIONS, PUBLISHED, arguments
from fsqp import fsqp

PUBLISHED_CALLS = {"hs32": (3, 5), "antenna": (1141, 0), "hs71": (7, 30)}

with open(DATA / "fsqp32-published.csv", newline="") as file:
    TABLE = list(csv.DictReader(file))


@pytest.mark.parametrize("name", PUBLISHED)
@pytest.mark.parametrize("m_files", [(), FUNCTIONS, ("obj", "gradcn")], ids=["python", "m", "mixed"])
def test_published_results(name, m_files, request):
    if m_files:
        request.getfixturevalue("octave")
    x, _, _, multipliers, info, details = fsqp(**arguments(name, m_files), full_output=True)
    assert (info, details.iterations) == (0, PUBLISHED[name].iterations)
    assert_published(name, x, details.objmax, multipliers)
    assert details.ncallf == PUBLISHED_CALLS[name][0]
    assert details.ncallg <= PUBLISHED_CALLS[name][1]


@pytest.mark.parametrize("name", PUBLISHED)
@pytest.mark.parametrize("m_files", [(), FUNCTIONS], ids=["python", "m"])
def test_with_differences(name, m_files, request):
    if m_files:
        request.getfixturevalue("octave")
    x, _, _, multipliers, info, details = fsqp(
        **arguments(name, m_files) | {"gradob": "", "gradcn": None}, full_output=True
    )
    assert info == 0
    assert_published(name, x, details.objmax, multipliers, 1e-8 if name == "antenna" else 1e-6)


def test_five_results_in_their_shapes():
    x, f, g, multipliers, info = fsqp(*arguments("antenna").values())
    assert [array.shape for array in (x, f, g, multipliers)] == [(6,), (163,), (7,), (176,)]
    assert type(info) is int
    assert f.min() < 0 < f.max()
    weights = multipliers[13:]
    close(np.abs(weights).sum(), 1, 1e-12)
    assert (weights * f >= 0).all()


def test_an_equality_that_starts_positive_keeps_its_sign():
    given = arguments("hs71")
    x, _, g, _, info = fsqp(**given | {"miter": 2})
    assert info == 3
    assert g[1] == given["constr"](x, 2) > 0


@pytest.mark.parametrize("row", TABLE, ids=lambda row: row["problem"])
@pytest.mark.parametrize(("mode", "column"), [(100, "al_iter"), (110, "nl_iter")])
def test_the_table_of_1993(row, mode, column):
    given = gateway_arguments(TestProblem(row["problem"]), mode) | {"tol1": float(row["eps"])}
    _, f, _, _, info, details = fsqp(**given, full_output=True)
    assert info == 0
    assert f[0] == pytest.approx(float(row["objective"]), rel=1e-5, abs=1e-8)
    # The original stopped by a slightly different rule, which matters only on this degenerate problem.
    if row["problem"] != "HS30":
        assert abs(details.iterations - int(row[column])) <= 2
