"""The one adapter for each QP library. Neither checks its answer."""

import threading
from collections.abc import Callable
from concurrent.futures import Future, wait
from typing import Any, NamedTuple

import daqp
import numpy as np

from fsqp._arrays import Array
from fsqp._matrices import Matrix, is_sparse
from fsqp._processes import POLL_SECONDS

# DAQP's flags: an answer that may break rows which it does not hold active, and the iteration limit.
DAQP_INEXACT, DAQP_LIMIT = 4, -4
# With this product of the variables and the limits, DAQP may take a second, in which it does not notice Ctrl-C.
_LONG = 250_000


def run_daqp(
    hessian: Array, gradient: Array, matrix: Array, lower: Array, upper: Array, **settings: Any
) -> tuple[Array, Array, int, int]:
    """The point, the multipliers, DAQP's flag, which is positive after a success, and the number of iterations."""
    if gradient.size * lower.size < _LONG:
        x, _, flag, info = daqp.solve(hessian, gradient, matrix, upper, lower, **settings)
    else:
        x, _, flag, info = _in_thread(lambda: daqp.solve(hessian, gradient, matrix, upper, lower, **settings))
    return x, info["lam"], flag, info["iterations"]


def _in_thread(call: Callable[[], Any]) -> Any:
    """Ctrl-C ends the wait for it. The call then runs to its end unheeded, and does not keep Python from leaving."""
    future: Future[Any] = Future()

    def work() -> None:
        try:
            future.set_result(call())
        except Exception as error:
            future.set_exception(error)

    threading.Thread(target=work, name="fsqp-daqp", daemon=True).start()
    # On Windows Ctrl-C does not end a wait, and is noticed only after it.
    while not wait([future], POLL_SECONDS).done:
        pass
    return future.result()


class InteriorPoint(NamedTuple):
    x: Array
    equality_multipliers: Array
    # For the inequalities. The first row of each is for their lower limits, and the second for their upper ones.
    multipliers: Array
    slacks: Array
    # The larger of the primal residual and the relative dual one.
    error: float
    iterations: int
    is_at_limit: bool


def run_piqp(
    hessian: Matrix,
    gradient: Array,
    equalities: tuple[Matrix, Array],
    inequalities: tuple[Matrix, Array, Array],
    bounds: tuple[Array, Array] | tuple[()],
    tolerance: float,
    max_iterations: int,
) -> InteriorPoint:
    """Each matrix comes with its limits. The factorisation is sparse if any of them is."""
    # Most runs never need it.
    import piqp

    form: Any = np.asfortranarray
    if any(map(is_sparse, (hessian, equalities[0], inequalities[0]))):
        from scipy.sparse import csc_matrix

        solver, form = piqp.SparseSolver(), csc_matrix
    else:
        solver = piqp.DenseSolver()
    settings = solver.settings
    settings.eps_abs = settings.eps_rel = settings.eps_duality_gap_abs = settings.eps_duality_gap_rel = tolerance
    settings.max_iter = max_iterations
    rows = form(equalities[0]), equalities[1], form(inequalities[0]), *inequalities[1:]
    solver.setup(form(hessian), gradient, *rows, *bounds)
    status, result = solver.solve(), solver.result
    return InteriorPoint(
        np.array(result.x),
        np.array(result.y),
        np.array([result.z_l, result.z_u]),
        np.array([result.s_l, result.s_u]),
        max(result.info.primal_res, result.info.dual_res_rel),
        result.info.iter,
        status == piqp.PIQP_MAX_ITER_REACHED,
    )
