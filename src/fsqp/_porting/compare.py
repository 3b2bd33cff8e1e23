"""``fsqp.compare``."""

import sys
from collections.abc import Iterable, Iterator
from dataclasses import dataclass, field, replace
from itertools import islice
from typing import Any

import numpy as np

from fsqp._arrays import Array
from fsqp._functions.failures import may_be_forgiven
from fsqp._functions.hints import hint_for
from fsqp._functions.names import FunctionOrName
from fsqp._functions.numbers import real_argument
from fsqp._porting.differences import entries, gaps, relative, scales, shapes
from fsqp._porting.sides import Outputs, Side
from fsqp._porting.slips import Slips
from fsqp._scipy.limits import read_bounds

# How far each further point may be from x, as a share of each variable's size.
_RADII = (0.001, 0.01, 0.1, 0.1, 0.1, 0.1, 0.3, 0.3)


@dataclass(frozen=True, repr=False)
class Comparison:
    """What `fsqp.compare` found. It is true if the two agree, and prints as a short report."""

    agree: bool
    # The worst one, as it is and over the size of that value. Both are infinite if the port fails or has another shape.
    difference: float
    relative_difference: float
    # Where it is.
    x: Array
    j: int | None
    # The likely causes, in words.
    slips: tuple[str, ...] = ()
    _verdict: str = field(default="", compare=False)
    _values: str = field(default="", compare=False)

    def __bool__(self) -> bool:
        return self.agree

    def __repr__(self) -> str:
        point = np.array2string(self.x, separator=", ", threshold=20, max_line_width=10**6, precision=6)
        place = f"x = {' '.join(point.split())}" + ("" if self.j is None else f", j = {self.j}")
        size = f"{self.difference:.3g} ({self.relative_difference:.2g} of the value)"
        lines = [
            self._verdict,
            f"  worst difference: {size} at {place}" if np.isfinite(self.difference) else f"  at {place}",
        ]
        if not self.agree:
            lines += [f"  {self._values}", *(f"  probably {slip}" for slip in self.slips)]
        return "\n".join(lines)


def compare(
    original: FunctionOrName,
    port: FunctionOrName,
    x: Any,
    j: int | Iterable[int] | None = None,
    bounds: Any = None,
    *,
    args: tuple[Any, ...] = (),
    tolerance: float = 1e-9,
) -> Comparison:
    """Tell whether a ported function gives the values of its original, at ``x`` and at 8 seeded points near it.

    Parameters
    ----------
    original, port : function or name
        As for the solvers, except that for ``original`` a bare name means the ``.m`` file, even if there is a
        Python function of that name. If the port returns a tuple, such as ``(c, ceq)``, all its parts are compared.
    x : array
        An ``.m`` file gets it in its shape, and as a column if it is 1-D. Python gets any vector as a 1-D array.
    j : int, or several, such as ``range(1, nineq + 1)``
        Call ``f(x, j)`` for each, counting from 1. Without it, call ``f(x)``.
    bounds : (min, max) pairs, or scipy.optimize.Bounds
        No point lies outside them, except in the search for a slip. For the gateway's, pass ``zip(bl, bu)``.
    args : tuple
        Further arguments for both.
    tolerance : float
        The largest difference that counts as rounding, as a share of the size of that value over all the points.

    Returns
    -------
    A result whose ``agree`` is the verdict. Print it for the worst difference, with its point and ``j``, and for the
    likely slip: an index off by one, a sign, a shape, a factor or a constant. It also has these as ``difference``,
    ``relative_difference``, ``x``, ``j`` and ``slips``.

    An error of the original at ``x`` is raised, and another point where it fails is left out. An error of the port
    counts as a difference.
    """
    start, rows = real_argument("compare: x", x), _rows(j)
    if not (start.size and np.isfinite(start).all()):
        raise ValueError("compare: x must hold one or more finite numbers")
    if not (isinstance(tolerance, int | float) and tolerance >= 0):
        raise ValueError(f"compare: tolerance must be a number that is not negative, not {tolerance!r}")
    args = args if isinstance(args, tuple) else (args,)
    first = Side(original, "original", sys._getframe(1), start.shape, args)
    second = Side(port, "port", sys._getframe(1), start.shape, args)
    if first.found == second.found:
        raise ValueError("compare: original and port are the same function. Name the files, as in 'obj.m' and 'obj.py'")
    points = _points(start.ravel("F"), bounds)
    _match_counts(first, second, points[0], rows[0])

    samples = {row: _samples(first, points, row) for row in rows}
    if not any(np.isfinite(entries(one)).any() for _, wanted in samples.values() for one in wanted):
        raise ValueError("compare: the original has no finite value at x or near it, so there is nothing to compare")
    of_rows = [max(_differences(second, *samples[row], row), key=_severity) for row in rows]
    worst = max(of_rows, key=_severity)
    worst = replace(worst, x=worst.x.reshape(start.shape or (1,), order="F"))
    wrong = [one.j for one in of_rows if one.relative_difference > tolerance]
    if not wrong:
        counted = f"{min(len(used) for used, _ in samples.values())} points" + f" and {len(rows)} values of j" * (
            len(rows) > 1
        )
        return replace(worst, agree=True, _verdict=f"The port agrees with the original at {counted}.")
    slips = worst.slips + tuple(islice(Slips(first, second, *samples[worst.j], worst.j, tolerance), 1))
    which = f" for j = {', '.join(map(str, wrong[:10]))}{', ...' * (len(wrong) > 10)}" * (j is not None)
    return replace(worst, slips=slips[-1:], _verdict=f"The port DIFFERS from the original{which}.")


def _rows(j: Any) -> list[int | None]:
    if j is None:
        return [None]
    rows = np.array(list(j) if isinstance(j, Iterable) else [j])
    if rows.dtype.kind not in "iuf" or not rows.size or (rows != np.floor(rows)).any():
        raise TypeError(f"compare: j must be a whole number or several, such as range(1, 4), not {j!r}")
    if rows.min() < 1:
        raise ValueError(f"compare: j counts from 1, but it holds {rows.min():g}. For m rows, pass range(1, m + 1)")
    return list(dict.fromkeys(int(row) for row in rows.flat))


def _points(x: Array, bounds: Any) -> list[Array]:
    lower, upper = read_bounds(bounds, x.size)
    if outside := np.flatnonzero((x < lower) | (x > upper)).tolist():
        raise ValueError(f"compare: x[{outside[0]}] is outside the bounds. They are pairs, as from zip(bl, bu)")
    sizes = np.minimum(np.where(x == 0, 1, abs(x)), upper - lower)
    steps = np.array(_RADII)[:, None] * sizes * np.random.default_rng(0).uniform(-1, 1, (len(_RADII), x.size))
    # A step is at most 0.3 of the room between the bounds, so one of its two directions fits.
    return [x, *np.where((x + steps < lower) | (x + steps > upper), x - steps, x + steps)]


def _match_counts(original: Side, port: Side, x: Array, j: int | None) -> None:
    """Ask an ``.m`` file for as many results as the other side gives, or for all that both declare."""
    count = min(original.declared, port.declared)
    if callable(original.found) or callable(port.found):
        count = min(count, len((port if callable(port.found) else original).tried(x, j) or [0]))
    original.count = port.count = max(int(count), 1) if np.isfinite(count) else 1


def _samples(original: Side, points: list[Array], j: int | None) -> tuple[list[Array], list[Outputs]]:
    used, wanted = [points[0]], [original(points[0], j)]
    for x in points[1:]:
        try:
            outputs = original(x, j)
        except Exception as error:
            if not may_be_forgiven(error):
                raise
            continue
        if shapes(outputs) == shapes(wanted[0]):
            used.append(x)
            wanted.append(outputs)
    return used, wanted


def _differences(port: Side, points: list[Array], wanted: list[Outputs], j: int | None) -> Iterator[Comparison]:
    scale = scales(wanted)
    for x, outputs in zip(points, wanted, strict=True):
        failed = Comparison(False, np.inf, np.inf, x, j)
        try:
            found = port(x, j)
        except Exception as error:
            if not (may_be_forgiven(error) or isinstance(error, TypeError)):
                raise
            slips = (f"a slip: {hint}",) if (hint := hint_for(error)) else ()
            yield replace(failed, slips=slips, _values=f"the port raises {type(error).__name__}: {error}")
            return
        # A Python function may give a vector as a tuple of numbers.
        if len(outputs) == 1 < len(found) and all(one.size == 1 for one in found):
            found = [entries(found)]
        if shapes(found) != shapes(outputs):
            yield replace(failed, _values=f"the original gives {_sizes(outputs)}, and the port {_sizes(found)}")
            return
        first, second = entries(outputs), entries(found)
        gap = gaps(first, second)
        if not gap.size:
            yield Comparison(False, 0.0, 0.0, x, j)
            continue
        k = int((shares := relative(gap, scale)).argmax())
        values = f"original {first[k]:.12g}, port {second[k]:.12g}" + f", in entry [{k}] of {gap.size}" * (gap.size > 1)
        yield Comparison(False, float(gap[k]), float(shares[k]), x, j, _values=values)


def _severity(one: Comparison) -> float:
    return one.relative_difference


def _sizes(outputs: Outputs) -> str:
    sizes = " and ".join(" by ".join(map(str, shape or (1,))) for shape in shapes(outputs))
    return f"a result of size {sizes}" if len(outputs) == 1 else f"results of sizes {sizes}"
