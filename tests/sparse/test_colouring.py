"""Differences by groups take few calls, and a wrong pattern never gives a wrong answer."""

import zlib
from concurrent.futures import ThreadPoolExecutor

import numpy as np
import pytest
from scipy import sparse
from scipy.optimize import NonlinearConstraint
from support import close, gateway

import fsqp
from benchmarks.sparse_families import cartpole
from fsqp._numerics.derivatives.sparse.colouring import column_groups
from fsqp._numerics.derivatives.sparse.search import search_pattern

N = 60
TARGETS = 1.5 * np.cos(np.arange(N))
PAIRS = sparse.csr_array(sparse.kron(sparse.eye(N // 2), np.ones((1, 2))).toarray())
NEAREST = TARGETS / np.repeat(np.maximum(np.hypot(TARGETS[::2], TARGETS[1::2]), 1), 2)


def radii(x):
    return x[::2] ** 2 + x[1::2] ** 2


def nearest(rows=radii, pattern=None, jac="2-point", **options):
    """The result, and the points at which the rows were called."""
    points = []
    logged = NonlinearConstraint(lambda x: points.append(x) or rows(x), -np.inf, 1, jac, None, False, None, pattern)
    problem = {"fun": lambda x: ((x - TARGETS) ** 2).sum(), "x0": np.zeros(N), "jac": lambda x: 2 * (x - TARGETS)}
    return fsqp.minimize(**problem | options, constraints=logged), np.array(points)


@pytest.mark.parametrize("seed", range(5))
def test_the_search_finds_a_random_pattern_and_groups_share_no_row(seed):
    pattern = sparse.random_array((300, 700), density=0.004, rng=seed, format="csr") != 0
    tests = []

    def test(groups, wanted):
        tests.extend(wanted)
        return [pattern @ (groups == group) for group in wanted]

    found, _ = search_pattern(test, np.ones(300, dtype=bool), 700, np.inf)
    assert (found.toarray() == pattern.toarray()).all()
    assert len(tests) < 350
    groups = column_groups(found)
    assert max((found @ (groups == group)).max() for group in set(groups)) == 1


@pytest.mark.parametrize(("told", "most"), [("patterns", 900), ("values", 1900)])
def test_the_cart_pole_takes_few_points(told, most):
    arguments, points = cartpole(200).arguments(told), set()
    rows = arguments["constraints"][0]
    rows.fun = lambda x, fun=rows.fun: points.add(x.tobytes()) or fun(x)
    result = fsqp.minimize(**arguments)
    assert result.success
    assert result.fun == pytest.approx(59.3505877, rel=1e-7)
    assert len(points) <= most


@pytest.mark.parametrize("is_sparse", [False, True])
@pytest.mark.parametrize("jac", ["2-point", "3-point"])
@pytest.mark.parametrize(
    "pattern",
    [None, PAIRS, PAIRS.toarray(), 0 * PAIRS, sparse.eye(N // 2, N), PAIRS * (np.arange(N) != 7)],
    ids=["found", "right", "dense array", "empty", "unrelated", "one missing"],
)
def test_any_pattern_gives_the_answer(pattern, jac, is_sparse):
    result, points = nearest(pattern=pattern, jac=jac, sparse=is_sparse)
    assert result.success
    close(result.x, NEAREST, 1e-5)
    assert len(points) < 5 * N + 30 * result.nit


@pytest.mark.parametrize("is_sparse", [False, True])
def test_a_missing_entry_that_is_tiny_for_its_row(is_sparse):
    """Row 0 is 1e7 (x0 - 1) + x1 + 1 <= 1. Its multiplier of 1 moves x1 by 1/2, but the pattern leaves x1 out."""
    rows = NonlinearConstraint(
        lambda x: np.append(1e7 * (x[0] - 1) + x[1] + 1, x[2:]),
        -np.inf,
        1,
        finite_diff_jac_sparsity=np.eye(N)[np.arange(N) != 1],
    )
    slopes = np.eye(N)[0] * -1e7
    result = fsqp.minimize(
        lambda x: slopes @ (x - 1) + x[1:] @ x[1:],
        np.eye(N)[0] * 0.999999,
        jac=lambda x: slopes + np.append(0, 2 * x[1:]),
        constraints=rows,
        sparse=is_sparse,
    )
    assert abs(result.x[1] + 0.5) < 1e-2


@pytest.mark.parametrize("is_sparse", [False, True])
def test_terms_that_switch_on_later(is_sparse):
    def rows(x):
        return radii(x) + np.maximum(np.roll(x[::2], 5) - 0.3, 0) ** 3

    def jacobian(x):
        matrix = (PAIRS * (2 * x)).toarray()
        matrix[np.arange(N // 2), np.roll(np.arange(0, N, 2), 5)] += 3 * np.maximum(np.roll(x[::2], 5) - 0.3, 0) ** 2
        return matrix

    result, exact = (nearest(rows, jac=jac, sparse=is_sparse)[0] for jac in ("2-point", jacobian))
    assert result.success
    close(result.x, exact.x, 1e-5)


@pytest.mark.parametrize("is_sparse", [False, True])
def test_probes_stay_within_the_bounds(is_sparse):
    bounds = np.array([(0.0, 0.5), (-0.2, 0.0), (0.1, 0.1), (0.0, 1e-9)] * (N // 4))
    result, points = nearest(bounds=bounds, sparse=is_sparse)
    assert ((bounds[:, 0] <= points) & (points <= bounds[:, 1])).all()
    assert result.success
    close(result.x, np.clip(TARGETS, *bounds.T), 1e-6)


@pytest.mark.parametrize("is_sparse", [False, True])
def test_noise_that_depends_on_every_variable_does_not_hide_the_pattern(is_sparse):
    def rows(x):
        return radii(x) + 1e-7 * np.random.default_rng(zlib.crc32(x.tobytes())).uniform(-1, 1, N // 2)

    result, points = nearest(rows, sparse=is_sparse)
    assert result.success
    close(result.x, NEAREST, 2e-3)
    assert len(points) < 10 * N + 50 * result.nit


def test_workers_give_the_serial_result():
    with ThreadPoolExecutor(2) as pool:
        assert nearest(workers=pool, sparse=True)[0].x.tolist() == nearest(sparse=True)[0].x.tolist()


@pytest.mark.parametrize("mode", [100, 200])
def test_the_gateway_finds_a_pattern_too(mode):
    calls = []

    def obj(x, j):
        assert mode == 100 or radii(x).max() <= 1
        return ((x - TARGETS) ** 2).sum()

    def constr(x, j):
        calls.append(x.tobytes())
        return radii(x)[j - 1] - 1

    result = gateway(obj, np.zeros(N), mode=mode, constr=constr, nineqn=N // 2, tol1=1e-6)
    assert result[4] == 0
    close(result[0], NEAREST, 1e-5)
    assert mode == 200 or len(set(calls)) < 4 * N + 10 * result[5].iterations


def test_the_search_gives_up_early_on_a_large_dense_pattern():
    n, tests = 30_000, []

    def test(groups, wanted):
        tests.extend(wanted)
        return (np.ones(n, dtype=bool) for _ in wanted)

    assert search_pattern(test, np.ones(n, dtype=bool), n, n / 4) is None
    assert len(tests) < 200
