"""The limited-memory BFGS matrix, for a Hessian that is dense or cannot be probed."""

from collections import deque
from itertools import pairwise

import numpy as np
from scipy import sparse

from fsqp._arrays import TINY, Array, norm
from fsqp._solver.model.iterate import Iterate
from fsqp._solver.steps.interior.hessians.curvature import Curvature, Part

# So many steps are remembered. Each costs two solves with the factors in every iteration.
REMEMBERED_STEPS = 10
# Over a step below this part of the scales, the change in a differenced gradient is only its error.
SHORTEST_STEP = 1e-7
# An update is skipped if the cosine in its denominator is below this.
LEAST_COSINE = 1e-4
# BFGS starts from a diagonal matrix if one explains all but this part of the remembered changes.
DIAGONAL_MISFIT = 0.3
# A gradient is costly if it takes more probes than this.
MANY_PROBES = 50
# A search for a Hessian's pattern takes about so many gradients.
SEARCH_COST = 40


class LimitedMemoryHessian:
    """It keeps whole iterates, so that every change of the gradient is taken with the latest multipliers."""

    def __init__(self, part: Part, while_cheaper: bool = False) -> None:
        self._part, self._while_cheaper = part, while_cheaper
        self._iterates: deque[Iterate] = deque(maxlen=REMEMBERED_STEPS + 1)

    def at(self, iterate: Iterate, factors: Array) -> Curvature | None:
        if self._while_cheaper and not _is_cheaper(self._part, iterate.x.size):
            return None
        iterates, least = self._iterates, SHORTEST_STEP * self._part.model.uses_differences
        if not iterates or (np.abs(iterate.x - iterates[-1].x) > least * iterate.scales).any():
            iterates.append(iterate)
        if len(iterates) < 2:
            # The first step is then about one scale long.
            slope = (self._part.gradient_terms(iterate, factors) * iterate.scales).max()
            return Curvature.of(sparse.diags_array(slope / iterate.scales**2, format="csr"))
        steps = np.array([new.x - old.x for old, new in pairwise(iterates)])
        return _bfgs(steps, np.diff([self._part.gradient(one, factors) for one in iterates], axis=0))


def _is_cheaper(part: Part, n: int) -> bool:
    """Whether a gradient takes many probes, and the run has spent less than a search for the Hessian's pattern would.

    So a problem that these updates solve quickly never pays for that search, and any other pays at most twice.
    """
    for evaluator in part.evaluators:
        colouring = part.model.derivatives.patterns.colouring(evaluator)
        cost = 0 if evaluator.source.gradient else colouring.count if colouring else n
        if cost > MANY_PROBES and evaluator.tally.probe_calls < SEARCH_COST * cost:
            return True
    return False


def _bfgs(steps: Array, changes: Array) -> Curvature:
    """The matrix for these pairs, oldest first, as a diagonal and two rank-one terms for each pair."""
    diagonal = _first_diagonal(steps, changes)
    vectors, signs = np.zeros((0, diagonal.size)), np.zeros(0)
    for step, change in zip(steps, changes, strict=True):
        image = diagonal * step + (signs * (vectors @ step)) @ vectors
        old, new = step @ image, step @ change
        if old > 0 and new > LEAST_COSINE * norm(step * (change != 0)) * norm(change):
            vectors = np.vstack((vectors, change / new**0.5, image / old**0.5))
            signs = np.append(signs, (1.0, -1.0))
    return Curvature((sparse.diags_array(diagonal, format="csr"),), vectors, signs)


def _first_diagonal(steps: Array, changes: Array) -> Array:
    """The least-squares diagonal if it fits, as it does for a separable sum. Otherwise the latest mean curvature.

    Either is 0 for a variable whose derivative has never changed.
    """
    lengths = np.linalg.norm(steps, axis=1, keepdims=True)
    steps, changes = steps / lengths, changes / lengths
    fitted = np.abs((steps * changes).sum(axis=0)) / ((steps**2).sum(axis=0) + TINY)
    if len(steps) > 1 and np.linalg.norm(changes - fitted * steps) <= DIAGONAL_MISFIT * np.linalg.norm(changes):
        return fitted
    is_curved = changes.any(axis=0)
    return is_curved * norm(changes[-1]) / (norm(steps[-1] * is_curved) + TINY)
