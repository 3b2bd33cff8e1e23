"""Each check and each remedy is switched off in turn: which answers are lost, and how many calls are saved?

A mechanism that loses nothing here, and saves nothing, does not belong in the solver.
"""

import os
import warnings
from collections.abc import Callable, Iterator, Sequence
from concurrent.futures import ProcessPoolExecutor
from contextlib import ExitStack, contextmanager
from functools import wraps
from typing import Any, NamedTuple
from unittest.mock import patch

import numpy as np
from scipy.optimize import NonlinearConstraint

import fsqp
from benchmarks.composed import Answer, by_gateway, by_minimize, drawn_disguises
from benchmarks.planted import FAMILIES, Posed, ring
from benchmarks.starts import HABITS
from benchmarks.tables import print_table
from benchmarks.troubles import TROUBLES, slight_coupling, slope_without_end, sphere
from fsqp._solver.loop import policy
from fsqp._solver.phases import choice

# How many problems each set has.
SETS = {"convex": 200, "nonconvex": 300, "noisy": 540, "starts": 240, "rings": 30, "patterns": 4, "sparse": 90}


class Case(NamedTuple):
    set: str
    seed: int

    def posed(self) -> Posed:
        """A third of the noisy and sparse problems are convex. Half of the starts and sparse ones are rounded too."""
        if self.set == "rings":
            # Their inequalities leave no room, and their noise is hard to measure.
            return Posed(self.seed, ["origin", "units", "digits"], (ring,))
        is_convex = self.set in ("convex", "starts") or (self.set != "nonconvex" and self.seed // 60 % 3 == 2)
        families = (slight_coupling,) if self.set == "patterns" else FAMILIES if is_convex else TROUBLES
        random = np.random.default_rng([3, self.seed])
        # A third have no disguise, which would hide some troubles.
        disguises = {*drawn_disguises(random)} - {"digits"} if self.set != "patterns" and random.integers(3) else set()
        is_rounded = self.set == "noisy" or (self.set in ("sparse", "starts") and self.seed // 30 % 2 == 1)
        posed = Posed(self.seed, disguises | ({"digits"} if is_rounded else set()), families)
        if self.set == "starts":
            HABITS[self.seed % len(HABITS)](posed, random)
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


def _with_a_wrong_pattern(posed: Posed, exact: bool) -> Answer:
    pattern = np.delete(np.eye(posed.x0.size), 1, axis=0)
    rows = NonlinearConstraint(lambda y: posed.inequalities(y)[0], -np.inf, 0, finite_diff_jac_sparsity=pattern)
    found = fsqp.minimize(
        lambda y: posed.objectives(y)[0], posed.x0, jac=lambda y: posed.objectives(y)[1], constraints=rows
    )
    return Answer(found.x, found.success)


def run(case: Case, off: str | None = None) -> Run:
    posed, active = case.posed(), set[str]()
    solve = by_gateway if case.set != "sparse" and case.seed // len(TROUBLES) % 4 == 3 else by_minimize
    solve = _with_a_wrong_pattern if case.set == "patterns" else solve
    is_exact = case.seed % 7 < 3 and posed.family in (*FAMILIES, sphere) and "digits" not in posed.disguises
    with _switched(off, posed, active, case.set == "sparse"), warnings.catch_warnings(action="ignore"):
        try:
            x, claimed, _ = solve(posed, is_exact)
        except (ValueError, ArithmeticError):
            return Run(False, False, len(posed.points), frozenset(active))
        has_solution = posed.family is not slope_without_end
        is_solved = claimed and has_solution and posed.is_solution(x)
    is_right = is_solved if has_solution else not claimed
    return Run(is_right, claimed and not is_solved, len(posed.points), frozenset(active))


def report(sets: dict[str, int] = SETS, names: Sequence[str] = ()) -> None:
    cases = [Case(name, seed) for name, count in sets.items() for seed in range(count)]
    with ProcessPoolExecutor(os.cpu_count()) as pool:
        usual = dict(zip(cases, pool.map(run, cases, chunksize=5), strict=True))
        counts = [f"{sum(usual[case].is_right for case in cases if case.set == name)} right" for name in sets]
        rows: list[list[object]] = [
            ["nothing", len(cases), *counts, sum(one.is_false_success for one in usual.values()), ""]
        ]
        for name in names or mechanisms():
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
