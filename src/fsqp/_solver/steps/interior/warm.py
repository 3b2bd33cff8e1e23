"""Starting from the multipliers of an earlier run."""

import numpy as np

from fsqp._arrays import Array, all_finite
from fsqp._numerics.interface.snapshot import Multipliers as UsersMultipliers
from fsqp._solver.steps.interior.centrality import PrimalDualStep
from fsqp._solver.steps.interior.form import StandardForm
from fsqp._solver.steps.interior.multipliers import Multipliers
from fsqp._solver.steps.interior.newton import Linearisation

# The barrier parameter starts at no less than this part of its value in a cold run.
LEAST_PARAMETER_SHARE = 1e-8


def net_multipliers(form: StandardForm, earlier: UsersMultipliers) -> Array | None:
    """One for each of the form's values, from those in the user's variables and signs. None if they do not fit."""
    model, rows = form.model, form.model.constraints
    sizes = (form.linear.stop, sum(one.size or 0 for one in rows.evaluators), model.objectives.evaluators[0].size)
    if (earlier.linear.size, earlier.nonlinear.size, earlier.objectives.size) != sizes:
        return None
    # An output with two limits has two rows, and its multiplier belongs to the one whose sign it has.
    nonlinear = earlier.nonlinear[rows.take] / rows.sign
    weights = (earlier.objectives[model.objectives.take] / model.objectives.sign)[: form.scales[form.levels].size]
    of_rows = np.concatenate((earlier.linear, nonlinear, weights)) / form.scales
    of_variables = np.append(np.nan_to_num(earlier.bounds) * model.region.factors, np.zeros(form.size - form.n))
    net = (form.objective_scale or 1.0) * np.concatenate((of_variables, of_rows))
    return net if all_finite(net) else None


def recentred(here: Linearisation, net: Array, parameter: float) -> Multipliers:
    """The multipliers with this net effect, as far as their signs allow, and with none far below mu / slack.

    A limit that was active keeps its own, since its tiny slack would give it a huge one. The next step widens that.
    """
    form = here.form
    least = np.minimum(parameter / here.point.slacks, parameter**0.5)
    return Multipliers(form, np.maximum(form.sides * net[form.owners], least), net[form.size + form.equalities])


def parameter_for(step: PrimalDualStep) -> float:
    """The mean error that a whole Newton step leaves in the products of slack and multiplier."""
    return float(np.abs(step.newton.slacks * step.duals).mean()) if step.duals.size else 0.0
