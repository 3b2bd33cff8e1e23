"""A problem that is drawn from a family, with exact derivatives from CasADi."""

import time
from collections.abc import Callable, Sequence
from types import SimpleNamespace
from typing import Any

import casadi
import numpy as np

from fsqp._arrays import Array

Rows = tuple[Array, Array]


class Drawn:
    """The least largest of ``objectives``, with the constraints under the names that a `TestProblem` gives them."""

    def __init__(
        self,
        x: Any,
        objectives: Any,
        x0: Any,
        bounds: tuple[Any, Any] = (-np.inf, np.inf),
        below: Sequence[Any] = (),
        equal: Sequence[Any] = (),
        linear_below: Rows | None = None,
        linear_equal: Rows | None = None,
        absolute: bool = False,
    ) -> None:
        n = x.numel()
        self.x0, self.absolute, self.count = np.array(x0, float), absolute, objectives.numel()
        self.lower, self.upper = (np.broadcast_to(side, n).astype(float) for side in bounds)
        self.aub, self.bub = linear_below or (np.zeros((0, n)), np.zeros(0))
        self.aeq, self.beq = linear_equal or (np.zeros((0, n)), np.zeros(0))
        columns = [objectives, *(casadi.vertcat(casadi.SX(0, 1), *rows) for rows in (below, equal))]
        self.inequalities, self.equalities = columns[1].numel(), columns[2].numel()
        self.values, self.cub, self.ceq = (self._watched(x, column, (-1,)) for column in columns)
        self.slopes, self.jcub, self.jceq = (self._watched(x, casadi.jacobian(one, x), (-1, n)) for one in columns)
        self.begin()

    def begin(self) -> None:
        self.points: set[bytes] = set()
        self.function_time = 0.0

    def fun(self, x: Array) -> float:
        return float((np.abs(self.values(x)) if self.absolute else self.values(x)).max())

    def grad(self, x: Array) -> Array:
        return self.slopes(x)[0]

    def epigraph(self) -> SimpleNamespace:
        """For a solver without minimax: the least level that lies above every objective. It is the last variable."""

        def both_signs(rows: Array) -> Array:
            return np.concatenate((rows, -rows)) if self.absolute else rows

        def widened(rows: Array, entry: float = 0.0) -> Array:
            return np.column_stack((rows, np.full(len(rows), entry)))

        return SimpleNamespace(
            x0=np.append(self.x0, self.fun(self.x0)),
            lower=np.append(self.lower, -np.inf),
            upper=np.append(self.upper, np.inf),
            aub=widened(self.aub),
            bub=self.bub,
            aeq=widened(self.aeq),
            beq=self.beq,
            inequalities=self.count * (1 + self.absolute) + self.inequalities,
            equalities=self.equalities,
            fun=lambda z: z[-1],
            grad=lambda z: np.eye(z.size)[-1],
            cub=lambda z: np.concatenate((both_signs(self.values(z[:-1])) - z[-1], self.cub(z[:-1]))),
            jcub=lambda z: np.concatenate((widened(both_signs(self.slopes(z[:-1])), -1), widened(self.jcub(z[:-1])))),
            ceq=lambda z: self.ceq(z[:-1]),
            jceq=lambda z: widened(self.jceq(z[:-1])),
        )

    def _watched(self, x: Any, expression: Any, shape: tuple[int, ...]) -> Callable[[Array], Array]:
        compiled = casadi.Function("f", [x], [expression])
        last: dict[bytes, Array] = {}

        def evaluate(point: Array) -> Array:
            start = time.thread_time()
            if (key := point.tobytes()) not in last:
                last.clear()
                last[key] = compiled(point).full().reshape(shape)
            self.points.add(key)
            self.function_time += time.thread_time() - start
            return last[key].copy()

        return evaluate
