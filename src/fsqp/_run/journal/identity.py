"""What a journal must agree with. Limits, tolerances and budgets change no recorded value, so they may differ."""

import math
from collections.abc import Mapping
from typing import Any

from fsqp._run.journal.format import plain
from fsqp._solver import Options, Problem

# Another processor may compute x0 with other last bits.
LAST_BITS = 1e-14
_CONSTRAINTS = "nonlinear constraints"


def identity(call: str, counts: Mapping[str, int] | None, problem: Problem, options: Options) -> dict[str, Any]:
    return {
        "call": call,
        "absolute": problem.absolute,
        "keep_feasible": options.keep_feasible,
        "x0": plain(problem.x0),
        **(counts or {_CONSTRAINTS: len(problem.constraints)}),
    }


def differences(recorded: dict[str, Any], present: dict[str, Any]) -> list[str]:
    if present["call"] != "fsqp" and present["keep_feasible"]:
        # The first release ignored this flag on a constraint, so its header says false for the same call.
        recorded = recorded | {"keep_feasible": True}
    if isinstance(limits := recorded.get(_CONSTRAINTS), list):
        # Versions 1 and 2 list each constraint's limits.
        recorded = recorded | {_CONSTRAINTS: len(limits)}
    return [name for name in present if not _is_same(recorded.get(name), present[name])]


def _is_same(one: Any, other: Any) -> bool:
    if isinstance(one, list) and isinstance(other, list):
        return len(one) == len(other) and all(map(_is_same, one, other))
    if isinstance(one, float) and isinstance(other, float):
        return math.isclose(one, other, rel_tol=LAST_BITS)
    return one == other
