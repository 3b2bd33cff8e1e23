"""Where the local runs start. Each function gives a row for each point."""

import numpy as np

from fsqp._arrays import Array
from fsqp._solver import Call, run_calls
from fsqp._toolbox.functions import Reading, UserFunction
from fsqp._toolbox.reading.arguments import Arguments
from fsqp._toolbox.reading.request import Request

# How far from x0 a start may be in a variable that lacks a bound.
_FARTHEST = 1000.0
# GlobalSearch runs from this many of its trial points at most, and from the best few whatever their neighbours.
_MOST_RUNS, _BEST_FEW = 24, 3
_BATCH = 100


def within_bounds(arguments: Arguments, count: int, artificial: float, random: np.random.Generator) -> Array:
    """Even over the bounds. A missing one lies ``artificial`` from 0, or twice that from the other bound."""
    lower, upper = arguments.lower, arguments.upper
    low = np.where(np.isfinite(lower), lower, np.where(np.isfinite(upper), upper - 2 * artificial, -artificial))
    high = np.where(np.isfinite(upper), upper, low + 2 * artificial)
    return _between(low, high, _latin_hypercube(count, arguments.n, random))


def spread(arguments: Arguments, count: int, random: np.random.Generator) -> Array:
    """Even over the bounds. Where one is missing the scale is unknown, so points lie at many distances from x0."""
    lower, upper = arguments.lower, arguments.upper
    x0 = np.clip(arguments.x0, lower, upper)
    cube = _latin_hypercube(count, arguments.n + 1, random)
    nearest = 2 * np.maximum(np.abs(x0), 1.0)
    # The square puts half of the points within the first quarter of the range of logarithms.
    radii = nearest * np.maximum(_FARTHEST / nearest, 2.0) ** (cube[:, -1:] ** 2)
    low, high = np.where(np.isfinite(lower), lower, x0 - radii), np.where(np.isfinite(upper), upper, x0 + radii)
    return _between(low, high, cube[:, :-1])


def kept(request: Request, points: Array, rule: str) -> Array:
    """The points that StartPointsToRun lets through."""
    arguments = request.arguments
    if rule == "all":
        return points
    points = points[((arguments.lower <= points) & (points <= arguments.upper)).all(axis=1)]
    if rule == "bounds":
        return points
    points = points[(arguments.b[:, None] >= arguments.A @ points.T).all(axis=0)]
    if nonlcon := request.functions.get("nonlcon"):
        points = points[np.array([(_parts(found)[0] <= 0).all() for found in _values(nonlcon, points)], bool)]
    return points


def promising(request: Request, points: Array) -> Array:
    """The trial points that are better than their nearest neighbours, and so may each lie in a basin of their own."""
    arguments = request.arguments
    if not len(points):
        return points
    request.function("fun").size = 1
    objectives = np.concatenate(_values(request.function("fun"), points))
    excesses = [(arguments.A @ points.T).T - arguments.b, np.abs((arguments.Aeq @ points.T).T - arguments.beq)]
    violations = np.maximum(np.concatenate(excesses, axis=1), 0.0).sum(axis=1)
    if nonlcon := request.functions.get("nonlcon"):
        for k, (c, ceq) in enumerate(map(_parts, _values(nonlcon, points))):
            violations[k] += np.maximum(c, 0.0).sum() + np.abs(ceq).sum()
    has_values = np.isfinite(objectives) & np.isfinite(violations)
    points, objectives, violations = points[has_values], objectives[has_values], violations[has_values]
    if not len(points):
        return points
    # Ranks need no units. A point counts as worse by twice the number of infeasible points that break less.
    scores = _ranks(objectives) + 2 * np.maximum(_ranks(violations) - (violations == 0).sum(), 0)
    points = points[np.argsort(scores, kind="stable")]
    # In ranks too, the points are even whatever the variables' units.
    cube = np.column_stack([_ranks(column) for column in points.T])
    chosen: list[int] = []
    for k, point in enumerate(cube):
        neighbours = np.argsort(((cube - point) ** 2).sum(axis=1))[1 : min(2 * arguments.n, 8) + 2]
        if k < _BEST_FEW or (neighbours > k).all():
            chosen.append(k)
        if len(chosen) == _MOST_RUNS:
            break
    return points[chosen]


def _latin_hypercube(count: int, n: int, random: np.random.Generator) -> Array:
    """Each variable has one point in each of ``count`` equal parts of (0, 1)."""
    return (random.permuted(np.tile(np.arange(count), (n, 1)), axis=1).T + random.random((count, n))) / max(count, 1)


def _between(low: Array, high: Array, parts: Array) -> Array:
    return np.clip(low * (1 - parts) + high * parts, low, high)


def _ranks(values: Array) -> Array:
    return np.searchsorted(np.sort(values), values).astype(float)


def _values(function: UserFunction, points: Array) -> list[Array]:
    """NaN where the function fails: a trial point may lie far outside the region for which it was written."""
    reading, found = Reading(function, is_gradient=False), []
    for first in range(0, len(points), _BATCH):
        batch = points[first : first + _BATCH]
        try:
            with np.errstate(all="ignore"):
                found += run_calls([Call(reading, x) for x in batch])
        except (EOFError, BrokenPipeError):
            raise
        except Exception:
            found += [np.full(1, np.nan)] if len(batch) == 1 else [_values(function, x[None])[0] for x in batch]
    return found


def _parts(joined: Array) -> tuple[Array, Array]:
    """c and ceq from what `join_parts` made of them, or from one NaN."""
    if joined.size == 1:
        return joined, joined
    return joined[2 : 2 + int(joined[0])], joined[2 + int(joined[0]) :]
