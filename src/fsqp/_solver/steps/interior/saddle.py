"""Leaving a saddle point. Newton's steps come to one only by symmetry, as from a start at 0."""

import numpy as np

from fsqp._arrays import Array, all_finite, largest
from fsqp._solver.steps.interior.multipliers import Multipliers
from fsqp._solver.steps.interior.newton import Linearisation, NewtonStep

# The shift is doubled at most so many times, from the least curvature that matters.
MAX_DOUBLINGS = 60
# Each round of inverse iteration at least halves the parts of positive curvature.
INVERSE_ITERATIONS = 20


def negative_curvature(here: Linearisation, multipliers: Multipliers, least: float) -> NewtonStep | None:
    """A direction, one scale long, that keeps the active limits and has a curvature below ``-least``.

    The Hessian must be loaded. The system is left factorised for corrections along that direction.
    """
    form, scales = here.form, here.scales
    # Between two distant limits the barrier's forces cancel, and its curvature would hide the Hessian's.
    forces = np.minimum(multipliers.duals, np.abs(multipliers.net)[form.owners])
    shifts = (least * 2.0**k for k in range(MAX_DOUBLINGS))
    shift = next((one for one in shifts if here.factorise(forces / here.point.slacks, one / scales**2)), least)
    if shift == least:
        return None
    v: Array = np.random.default_rng(0).standard_normal(form.size) * scales
    for _ in range(INVERSE_ITERATIONS):
        v = here.system.solve(v / scales**2, np.zeros(form.scales.size))[0]
        v /= largest(np.abs(v) / scales)
    return here.along(v, multipliers.rows) if all_finite(v) else None
