"""What a journal must agree with. Tolerances and the iteration limit change no value, so they may differ."""

from collections.abc import Mapping
from typing import Any

import numpy as np

from fsqp._run.journal.format import digest, plain
from fsqp._solver import Options, Problem


def identity(call: str, counts: Mapping[str, int] | None, problem: Problem, options: Options) -> dict[str, Any]:
    region = problem.region
    rows: Mapping[str, Any] = counts or {
        "linear constraints": digest(region.matrix, region.row_lower, region.row_upper),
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
