"""Each check and each remedy is switched off in turn: which answers are lost, and how many calls are saved?

A mechanism that loses nothing here, and saves nothing, does not belong in the solver.
"""

import os
import warnings
from collections.abc import Callable, Iterator
from concurrent.futures import ProcessPoolExecutor
from contextlib import ExitStack, contextmanager
from functools import wraps
from typing import Any, NamedTuple
from unittest.mock import patch

import numpy as np

from benchmarks.composed import by_gateway, by_minimize, drawn_disguises
from benchmarks.planted import FAMILIES, Posed
from benchmarks.starts import HABITS
from benchmarks.tables import print_table
from benchmarks.troubles import TROUBLES, slope_without_end, sphere
from fsqp._solver.loop import policy
from fsqp._solver.phases import choice

# How many problems each set has.
SETS = {"convex": 200, "nonconvex": 300, "noisy": 400, "starts": 240, "sparse": 60}


class Case(NamedTuple):
    set: str
    seed: int

    def posed(self) -> Posed:
        """Half of the noisy and of the sparse problems are convex. Noise is rounding, as half of the last sets have."""
        families = {"convex": FAMILIES, "starts": FAMILIES, "nonconvex": TROUBLES}.get(
            self.set, (FAMILIES, TROUBLES)[self.seed // 20 % 2]
        )
        disguises = {*drawn_disguises(np.random.default_rng([3, self.seed]))} - {"digits"}
        is_rounded = self.set == "noisy" or (self.set in ("sparse", "starts") and self.seed // 30 % 2 == 1)
        posed = Posed(self.seed, disguises | ({"digits"} if is_rounded else set()), families)
        if self.set == "starts":
            HABITS[self.seed % len(HABITS)](posed, np.random.default_rng(self.seed))
        return posed


class Run(NamedTuple):
    is_right: bool
    is_false_success: bool
    points: int
    # The mechanisms that found, changed or evaluated something. To switch off any other would change nothing.
    active: frozenset[str]


def mechanisms() -> list[str]:
    checks = [f"check {one.find.__name__}" for one in policy.CHECKS_BEFORE_GRADE + policy.CHECKS]
    remedies = [f"stall: {one.apply.__name__}" for one in policy.REMEDIES[policy.Cause.STALL]]
    return list(dict.fromkeys(checks + remedies))


@contextmanager
def _switched(off: str | None, posed: Posed, active: set[str], is_sparse: bool) -> Iterator[None]:
    """A remedy for a finding goes with its check, so only those for a stall are switched by themselves."""

    def watched(function: Callable[..., Any], kind: str) -> Callable[..., Any]:
        name = f"{kind} {function.__name__}"

        @wraps(function)
        def call(*arguments: Any) -> Any:
            before = len(posed.points)
            outcome = None if name == off else function(*arguments)
            if outcome or len(posed.points) > before:
                active.add(name)
            return outcome

        return call

    for_stalls = [one._replace(apply=watched(one.apply, "stall:")) for one in policy.REMEDIES[policy.Cause.STALL]]
    with ExitStack() as stack:
        stack.enter_context(patch.dict(policy.REMEDIES, {policy.Cause.STALL: for_stalls}))
        for table in ("CHECKS_BEFORE_GRADE", "CHECKS"):
            checks = [one._replace(find=watched(one.find, "check")) for one in getattr(policy, table)]
            stack.enter_context(patch.object(policy, table, checks))
        if is_sparse:
            # Small problems then start with the interior step, and may leave it as large ones do.
            stack.enter_context(patch.multiple(choice, LEAST_VARIABLES=0, MOST_DENSITY=np.inf))
        yield


def run(case: Case, off: str | None = None) -> Run:
    posed, active = case.posed(), set[str]()
    solve = by_gateway if case.set != "sparse" and case.seed // 10 % 4 == 3 else by_minimize
    is_exact = case.seed % 7 < 2 and posed.family in (*FAMILIES, sphere) and "digits" not in posed.disguises
    with _switched(off, posed, active, case.set == "sparse"), warnings.catch_warnings(action="ignore"):
        try:
            x, claimed, _ = solve(posed, is_exact)
        except (ValueError, ArithmeticError):
            return Run(False, False, len(posed.points), frozenset(active))
        has_solution = posed.family is not slope_without_end
        is_solved = claimed and has_solution and posed.is_solution(x)
    is_right = is_solved if has_solution else not claimed
    return Run(is_right, claimed and not is_solved, len(posed.points), frozenset(active))


def report(sets: dict[str, int] = SETS, processes: int | None = os.cpu_count()) -> None:
    cases = [Case(name, seed) for name, count in sets.items() for seed in range(count)]
    with ProcessPoolExecutor(processes) as pool:
        usual = dict(zip(cases, pool.map(run, cases, chunksize=5), strict=True))
        counts = [f"{sum(usual[case].is_right for case in cases if case.set == name)} right" for name in sets]
        rows: list[list[object]] = [
            ["nothing", len(cases), *counts, sum(one.is_false_success for one in usual.values()), ""]
        ]
        for name in mechanisms():
            touched = [case for case in cases if name in usual[case].active]
            without = dict(zip(touched, pool.map(run, touched, [name] * len(touched), chunksize=5), strict=True))
            lost = [
                sum(usual[case].is_right - without[case].is_right for case in touched if case.set == one)
                for one in sets
            ]
            false = sum(without[case].is_false_success - usual[case].is_false_success for case in touched)
            ratios = [without[case].points / usual[case].points for case in touched if without[case].is_right]
            saved = f"{1 - np.exp(np.log(ratios).mean()):.0%}" if ratios else ""
            rows.append([name, len(touched), *lost, false, saved])
    header = [
        "switched off",
        "runs",
        *(f"{name}: lost" for name in sets),
        "false successes",
        "calls saved in those runs",
    ]
    print_table("Checks and remedies", header, rows)
