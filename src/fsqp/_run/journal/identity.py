"""What a journal must agree with. Tolerances and the iteration limit change no value, so they may differ."""

import math
from collections.abc import Mapping
from typing import Any

import numpy as np

from fsqp._run.journal.format import digest, plain
from fsqp._solver import Options, Problem

LINEAR_DIGEST = "linear constraints"
# Another processor may compute x0 or a limit with other last bits.
LAST_BITS = 1e-14


def identity(call: str, counts: Mapping[str, int] | None, problem: Problem, options: Options) -> dict[str, Any]:
    region = problem.region
    rows: Mapping[str, Any] = counts or {
        LINEAR_DIGEST: digest(region.matrix, region.row_lower, region.row_upper),
        "nonlinear constraints": [plain(np.array([one.lower, one.upper])) for one in problem.constraints],
    }
    return {
        "call": call,
        "absolute": problem.absolute,
        "keep_feasible": options.keep_feasible,
        "x0": plain(problem.x0),
        "bounds": plain(np.array([region.lower, region.upper])),
        **rows,
    }


def differences(recorded: dict[str, Any], present: dict[str, Any]) -> list[str]:
    if present["call"] != "fsqp" and present["keep_feasible"]:
        # The first release ignored this flag on a constraint, so its header says false for the same call.
        recorded = recorded | {"keep_feasible": True}
    return [name for name in present | recorded if not _is_same(recorded.get(name), present.get(name))]


def _is_same(one: Any, other: Any) -> bool:
    if isinstance(one, list) and isinstance(other, list):
        return len(one) == len(other) and all(map(_is_same, one, other))
    if isinstance(one, float) and isinstance(other, float):
        return math.isclose(one, other, rel_tol=LAST_BITS)
    return one == other
