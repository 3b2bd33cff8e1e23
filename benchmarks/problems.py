"""The CUTEst problems, from S2MPJ (Gratton and Toint), with a record of how a solver used them."""

import csv
import time
from collections.abc import Callable
from pathlib import Path

import numpy as np
from optiprofiler.problem_libs.s2mpj.s2mpj_tools import s2mpj_load

from fsqp._arrays import Array

DATA = Path(__file__).parent / "data"


class OutOfTime(Exception):
    pass


def best_values(test_set: str) -> dict[str, float]:
    with open(DATA / f"{test_set}.csv", newline="") as file:
        return {row["problem"]: float(row["f_best"]) for row in csv.DictReader(file)}


class TestProblem:
    """``min fun`` with ``cub <= 0``, ``ceq = 0``, ``aub @ x <= bub``, ``aeq @ x = beq`` and bounds."""

    __test__ = False

    def __init__(self, name: str) -> None:
        self.name = name
        self._raw = raw = s2mpj_load(name)
        self.x0, self.lower, self.upper = raw.x0, raw.xl, raw.xu
        self.aub, self.bub, self.aeq, self.beq = raw.aub, raw.bub, raw.aeq, raw.beq
        self.inequalities, self.equalities = raw.m_nonlinear_ub, raw.m_nonlinear_eq
        # S2MPJ is slow, so values are kept across runs. Each run is still charged what they first cost.
        self._cache: dict[tuple[str, bytes], tuple[Array, float]] = {}
        self.fun, self.grad = self._watched("fun"), self._watched("grad")
        self.cub, self.jcub = self._watched("cub"), self._watched("jcub")
        self.ceq, self.jceq = self._watched("ceq"), self._watched("jceq")
        self.begin(np.inf)

    def begin(self, seconds: float) -> None:
        """Start the record of a run that may take this long."""
        self.points: set[bytes] = set()
        self.outside = 0
        self.function_time = 0.0
        self._paid: set[tuple[str, bytes]] = set()
        self._deadline = time.perf_counter() + seconds

    def note(self, x: Array) -> None:
        if x.tobytes() not in self.points:
            self.points.add(x.tobytes())
            self.outside += bool((x < self.lower).any() or (x > self.upper).any())

    def _watched(self, name: str) -> Callable[[Array], Array]:
        def evaluate(x: Array) -> Array:
            start = time.perf_counter()
            if start > self._deadline:
                raise OutOfTime
            x = np.array(x, dtype=float)
            self.note(x)
            key = name, x.tobytes()
            if key not in self._cache:
                with np.errstate(all="ignore"):
                    self._cache[key] = np.array(getattr(self._raw, name)(x)), time.perf_counter() - start
            elif key not in self._paid:
                self._deadline -= self._cache[key][1]
            self._paid.add(key)
            value = self._cache[key][0].copy()[()]
            self.function_time += time.perf_counter() - start
            return value

        return evaluate
