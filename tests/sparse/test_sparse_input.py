"""The choice of step, the forms of Hessians and patterns, the limits, and the journal."""

import json
import shutil
import warnings
from pathlib import Path

import numpy as np
import pytest
from scipy import sparse
from scipy.optimize import BFGS, LinearConstraint, NonlinearConstraint, OptimizeWarning
from scipy.sparse.linalg import aslinearoperator
from support import ROOT, close

import fsqp

JOURNAL = Path("run.jsonl")
SAMPLE = ROOT / "tests" / "simulations" / "journals" / "version-2-sparse.jsonl"


def problem(n, calls=None, scale=1.0, **changes):
    """The nearest point to 2 with x^2 <= 1."""

    def logged(label, function):
        return function if calls is None else lambda *arguments: calls.append(label) or function(*arguments)

    rows = {
        "jac": logged("jac", lambda x: sparse.diags(2 * scale * x)),
        "hess": logged("hess", lambda x, v: sparse.diags(2 * v)),
    } | changes
    return {
        "fun": logged("fun", lambda x: ((x - 2) ** 2).sum()),
        "x0": np.zeros(n),
        "jac": lambda x: 2 * (x - 2),
        "constraints": NonlinearConstraint(lambda x: x**2, -np.inf, 1, **rows),
    }


@pytest.mark.parametrize(
    ("n", "option", "is_sparse"), [(5, None, False), (5, True, True), (100, None, True), (100, False, False)]
)
def test_size_or_the_option_chooses_the_step(n, option, is_sparse):
    calls = []
    with warnings.catch_warnings(record=True, action="always") as caught:
        close(fsqp.minimize(**problem(n, calls), sparse=option).x, 1, 1e-7)
    assert ("hess" in calls) == is_sparse
    assert [one.category for one in caught] == [OptimizeWarning] * (not is_sparse)


def test_dense_gradients_get_the_dense_steps():
    matrix, calls = np.random.default_rng(0).standard_normal((50, 100)), []
    arguments = problem(100, calls) | {"hess": lambda x: calls.append("hess")}
    arguments["constraints"] = NonlinearConstraint(matrix.dot, -np.inf, 1, jac=lambda x: matrix)
    with pytest.warns(OptimizeWarning, match="hess has no effect"):
        dense = fsqp.minimize(**arguments, sparse=False)
    result = fsqp.minimize(**arguments)
    assert result.success
    assert result.x.tolist() == dense.x.tolist()
    assert "hess" not in calls


@pytest.mark.parametrize(
    "hess",
    [
        lambda x: 2 * np.eye(x.size),
        lambda x: 2 * sparse.identity(x.size, dtype=int, format="lil"),
        lambda x: aslinearoperator(2 * sparse.eye(x.size)),
        lambda x: np.full((x.size, x.size), np.nan),
        "2-point",
        BFGS(),
    ],
)
def test_forms_of_a_hessian(hess):
    result = fsqp.minimize(**problem(100), hess=hess)
    assert result.success
    close(result.x, 1, 1e-7)


@pytest.mark.parametrize(
    ("rows", "options", "text"),
    [
        ({"jac": lambda x: sparse.eye(100, 99)}, {}, r"constraints\[0\].jac returned shape \(100, 99\)"),
        ({"hess": lambda x, v: sparse.eye(3)}, {}, r"constraints\[0\].hess(.|\n)* returned shape \(3, 3\)"),
        ({}, {"hess": lambda x: x}, r"hess(.|\n)* returned shape \(100,\); it must return shape \(100, 100\)"),
        (
            {"jac": "2-point", "finite_diff_jac_sparsity": sparse.eye(4)},
            {},
            r"pattern of constraints\[0\].fun has shape \(4, 4\)",
        ),
        ({}, {"constraints": LinearConstraint(sparse.eye(100) * np.nan, 0, 1)}, r"constraints\[0\].A holds NaN"),
        ({}, {"x0": np.broadcast_to(0.0, 3_000_000)}, "3,000,000 variables are more than the limit of 2,000,000"),
        (
            {},
            {"x0": np.zeros(6000), "hess": lambda x: np.broadcast_to(1.0, (6000, 6000))},
            "hess: 36,000,000 nonzeros are more than the limit of 20,000,000",
        ),
    ],
)
def test_bad_input_is_named(rows, options, text):
    with pytest.raises(ValueError, match=text):
        fsqp.minimize(**problem(100, **rows) | options)


@pytest.mark.parametrize("n", [30, 300])
@pytest.mark.parametrize("has_jacobian", [True, False])
def test_the_limit_on_nonzeros_spares_what_the_dense_steps_can_hold(monkeypatch, n, has_jacobian):
    monkeypatch.setattr("fsqp._numerics.interface.limits.MAX_NONZEROS", 100)
    matrix = np.eye(n) + 1 / n
    rows = NonlinearConstraint(lambda x: matrix @ x, -np.inf, 1, jac=(lambda x: matrix) if has_jacobian else "2-point")
    result = fsqp.minimize(lambda x: (x - 1) @ (x - 1), np.zeros(n), jac=lambda x: 2 * (x - 1), constraints=rows)
    assert result.success
    close(result.x, 0.5, 1e-6)


def test_the_option_must_be_true_or_false():
    with pytest.raises(TypeError, match="sparse must be true or false"):
        fsqp.minimize(**problem(5), sparse="yes")


def test_a_journal_holds_sparse_matrices_and_replays_them():
    first = fsqp.minimize(**problem(400), journal=JOURNAL, maxiter=3)
    records = [json.loads(line) for line in JOURNAL.read_text().splitlines()[1:]]
    matrices = [one for one in records if one["function"] in ("constraints[0].jac", "constraints[0].hess")]
    assert len(matrices) > 6
    assert all(one["shape"] == [400, 400] and len(one["value"]) <= 400 for one in matrices)
    calls = []
    assert fsqp.minimize(**problem(400, calls), journal=JOURNAL, maxiter=3).x.tolist() == first.x.tolist()
    assert sorted(calls) == ["fun", "jac"]
    assert fsqp.minimize(**problem(400), journal=JOURNAL).x.tolist() == fsqp.minimize(**problem(400)).x.tolist()
    with pytest.raises(ValueError, match="written with other functions"):
        fsqp.minimize(**problem(400, scale=1.01), journal=JOURNAL)


@pytest.mark.parametrize("is_sparse", [True, False])
@pytest.mark.filterwarnings("ignore:.*has no effect")
def test_a_run_goes_on_from_a_sample_of_version_2(is_sparse):
    shutil.copyfile(SAMPLE, JOURNAL)
    close(fsqp.minimize(**problem(4), sparse=is_sparse, journal=JOURNAL).x, 1, 1e-7)
    assert JOURNAL.read_bytes().startswith(SAMPLE.read_bytes())


def test_a_jacobian_whose_pattern_and_order_change_in_one_reused_matrix():
    n, calls = 30, []
    shared = sparse.csr_array((n, n))

    def jac(x):
        calls.append(None)
        # The entry in column 0 or 1 is an explicit zero, and it comes after the diagonal one.
        columns = np.column_stack((np.arange(n), np.full(n, len(calls) % 2))).ravel()
        shared.data, shared.indices = np.column_stack((2 * x, 0 * x)).ravel(), columns.astype(np.int32)
        shared.indptr, shared.has_canonical_format = np.arange(0, 2 * n + 1, 2, dtype=np.int32), True
        return shared

    rows = NonlinearConstraint(lambda x: x**2, 0.25, 1, jac=jac)
    result = fsqp.minimize(lambda x: ((x - 2) ** 2).sum(), np.full(n, 0.7), constraints=rows, sparse=True)
    assert result.success
    assert np.abs(result.x - 1).max() < 1e-6
