"""Each check at a point where it must object and at one where it must not, and what each remedy then does."""

from copy import deepcopy
from functools import partial

import numpy as np
import pytest
from blurs import bowl, digits, noisy
from scipy.optimize import NonlinearConstraint
from scipy.special import xlogy
from situations import driver_at, iterate_at, situation_at, situation_of
from support import close, gateway

import fsqp
from fsqp._numerics.derivatives.differencing import Differencing
from fsqp._solver.loop import policy, remedies
from fsqp._solver.loop.checks import derivatives, ending, lower_point, variation
from fsqp._solver.loop.findings import Cause, Finding

STALL = Finding(Cause.STALL)
DISC = {"type": "ineq", "fun": lambda x: 1 - x @ x}


def smooth():
    return situation_at(bowl, [1, 2], jac=lambda x: 2 * (x - [1, 2]))


def rounded(x0=(1.0, 2.0)):
    return situation_at(noisy(bowl, 1e-6), x0)


def above_an_earlier_point():
    situation = situation_at(lambda x: [bowl(x), 0], [3, 3], solve=fsqp.minimax)
    return situation._replace(best=iterate_at(situation, np.array([1.0, 2.0])))


def with_a_wrong_pattern():
    pattern = np.eye(12)
    rows = NonlinearConstraint(lambda x: x + 1e-7 * x[::-1], -np.inf, 9, finite_diff_jac_sparsity=pattern)
    return situation_at(sum, np.ones(12), jac=np.ones_like, constraints=rows)


def beside_an_equality():
    row = {"type": "eq", "fun": lambda x: x[0] - 1}
    return situation_at(noisy(bowl, 1e-6), [1 + 1e-6, 2], constraints=row, noise=(1e-9, 0))


def inside_the_disc():
    return situation_at(lambda x: -x[0], [1 - 1e-8, 0], constraints=DISC)


def in_large_units():
    return situation_at(lambda x: (x[0] / 1e9 - 1) ** 2 + 1, [0], jac=lambda x: 2 * (x / 1e9 - 1) / 1e9)


def with_long_scales():
    driver = driver_at(lambda x: np.cosh(x[0] - 1), [1.5])
    model = driver.model
    scaling, differencing = model.region.scaling._replace(lengths=np.full(1, 1e4)), Differencing(is_audited=False)
    model.adopt(model.setup._replace(scaling=scaling, differencing=differencing))
    driver.current = model.recompute_gradients(driver.current)
    return situation_of(driver)


def with_scales_lost_in_noise():
    return situation_at(noisy(lambda x: (x[0] / 1e4 - 1) ** 2 + 1, 1e-5), [0])


def with_noise_that_has_grown():
    situation = rounded()
    situation.model.derivatives.noisy.noise *= 100
    return situation


def stiff_and_noisy():
    return situation_at(noisy(lambda x: 1e4 * (x[0] - 1) ** 2 + 1, 1e-6), [1], noise=1e-6)


def with_zeros_from_rounding():
    situation = situation_at(lambda x: round(bowl(x), 7), [0, 0])
    model = situation.model
    model.derivatives.noise_model.is_noisy = False
    model.derivatives.adopt(model.derivatives.differencing._replace(is_audited=False))
    driver = driver_at(bowl, [0, 0])
    driver.model, driver.current = model, iterate_at(situation, np.array([1.1, 2.1]))
    return situation_of(driver)


def with_coarse_differences():
    driver = driver_at(bowl, [1, 2])
    driver.resume(1e10 * np.eye(2))
    return situation_of(driver)


def on_a_kink():
    situation = situation_at(lambda x: abs(x[0] - 0.3) + 0.3 * x[0], [0.3], noise=(0, 1e-15))
    situation.memory.has_met_roughness = True
    return situation


def on_a_bound_by_a_pole():
    return situation_at(digits(lambda x: 1 + 7 * x[0] + xlogy(x[0], x[0]), 6), [0], bounds=[(0, 1)], noise=5e-6)


def in_a_noisy_valley():
    situation = situation_at(noisy(lambda x: (x[0] - x[1]) ** 2 - x.sum() / 10, 0, 1e-6), [1, 1])
    situation.memory.last_escape = np.ones(2)
    return situation


def on_a_saddle():
    return situation_at(lambda x: x[0] ** 2 + np.cos(x[1]), [0, 0], jac=lambda x: [2 * x[0], -np.sin(x[1])])


OBJECTIONS = [
    (ending.near_equalities, beside_an_equality, Cause.NEAR_EQUALITIES),
    (ending.slack_in_active_rows, inside_the_disc, Cause.SLACK),
    (derivatives.patterns, with_a_wrong_pattern, Cause.PATTERN_IN_DOUBT),
    (derivatives.long_scales, with_long_scales, Cause.SCALES_IN_DOUBT),
    (derivatives.scales_short_for_noise, with_scales_lost_in_noise, Cause.SCALES_SHORT_FOR_NOISE),
    (derivatives.noise, with_noise_that_has_grown, Cause.NOISE_IN_DOUBT),
    (derivatives.uncertain_slopes, stiff_and_noisy, Cause.UNCERTAIN_SLOPES),
    (derivatives.false_zeros, with_zeros_from_rounding, Cause.NOISE_IN_DOUBT),
    (derivatives.truncation, with_coarse_differences, Cause.TRUNCATION),
    (derivatives.kink, on_a_kink, Cause.KINK),
    (variation.objective_variation, smooth, Cause.VARIATION_SEEN),
    (variation.variable_lengths, in_large_units, Cause.LOWER_POINT),
    (lower_point.along_best_step, partial(rounded, [1.1, 2]), Cause.LOWER_POINT),
    (lower_point.off_bounds, on_a_bound_by_a_pole, Cause.LOWER_POINT),
    (lower_point.along_valley, in_a_noisy_valley, Cause.LOWER_POINT),
    (lower_point.negative_curvature, on_a_saddle, Cause.LOWER_POINT),
]
CHECKS = [check for check, _, _ in OBJECTIONS]


def state(situation):
    memory = {name: repr(value) for name, value in vars(situation.memory).items()}
    return repr(situation.model.setup), memory, situation.model.derivatives.is_noisy


def test_every_check_has_a_case_and_every_finding_a_remedy():
    assert {check.find for check in policy.CHECKS + policy.CHECKS_BEFORE_GRADE} == set(CHECKS)
    assert all(policy.REMEDIES[cause] for cause in Cause)


@pytest.mark.parametrize(("check", "make", "cause"), OBJECTIONS, ids=[check.__name__ for check in CHECKS])
def test_a_check_objects_and_changes_nothing(check, make, cause):
    with np.errstate(all="ignore"):
        situation = make()
        before = deepcopy(state(situation))
        first, second = (check(situation, situation.direction) for _ in range(2))
    assert (first.cause, str(second), state(situation)) == (cause, str(first), before)


@pytest.mark.parametrize("check", CHECKS)
def test_a_check_passes_a_plain_minimum(check):
    situation = situation_at(lambda x: -x.sum(), [1, 1], bounds=[(0, 1)] * 2)
    with np.errstate(all="ignore"):
        assert check(situation, situation.direction) is None


def remedied(check, make):
    """The situation, and the restart that the table's remedy makes of the check's finding."""
    with np.errstate(all="ignore"):
        situation = make()
        finding = check(situation, situation.direction)
        (remedy,) = policy.REMEDIES[finding.cause]
        return situation, remedy.apply(situation, finding)


def test_return_to_best():
    situation = above_an_earlier_point()
    restart = remedies.return_to_best(situation, STALL)
    assert (restart.iterate is situation.best, restart.setup.may_rise, situation.model.may_rise) == (True, False, True)


def test_onto_equalities():
    assert remedied(ending.near_equalities, beside_an_equality)[1].iterate.violation < 1e-8


def test_onto_active_rows_needs_no_gradient():
    situation, restart = remedied(ending.slack_in_active_rows, inside_the_disc)
    assert -3e-11 < restart.iterate.constraints[0] <= 0
    assert restart.iterate.constraint_gradients is situation.current.constraint_gradients


def test_complete_patterns():
    situation, restart = remedied(derivatives.patterns, with_a_wrong_pattern)
    assert np.count_nonzero(situation.current.constraint_gradients) == 12
    assert np.count_nonzero(situation.model.recompute_gradients(restart.iterate).constraint_gradients) == 24


def test_measure_scales():
    iterate = remedied(derivatives.long_scales, with_long_scales)[1].iterate
    assert 0.1 < iterate.scales[0] * iterate.factors[0] < 30


def test_lengthen_scales():
    assert remedied(derivatives.scales_short_for_noise, with_scales_lost_in_noise)[1].iterate.factors[0] >= 30


def test_measure_noise():
    situation, restart = remedied(derivatives.false_zeros, with_zeros_from_rounding)
    assert 1e-8 < situation.model.recompute_gradients(restart.iterate).errors.objectives[0] < 2e-7


def test_take_in_variation():
    situation, restart = remedied(variation.objective_variation, smooth)
    assert restart.iterate is situation.current
    assert 0.1 < situation.memory.variation.change < 0.5


def test_move_to_lower_point_takes_longer_scales():
    situation, restart = remedied(variation.variable_lengths, in_large_units)
    assert restart.iterate.objective < situation.current.objective - 0.005
    assert restart.iterate.factors[0] > 1e6


def test_restart_beside_kink():
    assert 0 <= remedied(derivatives.kink, on_a_kink)[1].kink_rise < 1e-5


@pytest.mark.parametrize(
    ("remedy", "make", "finding", "change"),
    [
        (remedies.central_differences, with_coarse_differences, STALL, {"is_central": True}),
        (remedies.shorten_differences, rounded, STALL, {"shortening": 0.25}),
        (remedies.widen_differences, stiff_and_noisy, Finding(Cause.UNCERTAIN_SLOPES, variables=True), {"wide": True}),
    ],
)
def test_a_way_of_differencing_is_asked_for_and_not_set(remedy, make, finding, change):
    situation = make()
    before = situation.model.derivatives.differencing
    assert remedy(situation, finding).setup.differencing == before._replace(**change)
    assert situation.model.derivatives.differencing is before


@pytest.mark.parametrize(
    "remedy",
    [
        remedies.return_to_best,
        remedies.leave_published_step,
        remedies.leave_interior_step,
        remedies.central_differences,
        remedies.shorten_differences,
        remedies.complete_patterns,
        remedies.jump_for_equalities,
        remedies.restart_beside_kink,
    ],
)
def test_a_remedy_that_does_not_apply_returns_nothing(remedy):
    assert remedy(smooth(), STALL) is None


def test_a_fresh_hessian_and_leaving_the_published_step():
    published = situation_at(lambda x, j: bowl(x), [0, 0], solve=gateway)
    for remedy in (remedies.leave_published_step, remedies.fresh_hessian):
        assert remedy(published, STALL).iterate is published.current
    assert remedies.fresh_hessian(rounded(), STALL) is None


def test_leaving_the_interior_step_builds_a_new_model():
    situation = situation_at(lambda x: x @ x, np.ones(300), jac=lambda x: 2 * x)
    restart = remedies.leave_interior_step(situation, STALL)
    assert (situation.model.is_sparse, restart.model.is_sparse) == (True, False)
    assert restart.model.counts() == situation.model.counts()


def test_guess_scales_again():
    situation = situation_at(bowl, [1, 1])
    situation = situation._replace(current=iterate_at(situation, np.array([1024.0, 1.0])))
    close(remedies.guess_scales_again(situation, STALL).iterate.factors, [1024, 1], 0)


def test_jump_for_equalities():
    circle = {"type": "eq", "fun": lambda x: x @ x - 1, "jac": lambda x: 2 * x}
    restart = remedies.jump_for_equalities(situation_at(sum, [0, 0], constraints=circle), STALL)
    assert restart.is_fresh_start
    assert restart.iterate.constraint_gradients.any()


def test_a_setup_whose_gradients_fail_is_not_kept():
    model = smooth().model
    before = model.setup
    assert model.attempt(before._replace(scaling=before.scaling.times(np.full(2, 64.0))), lambda: None) is None
    assert model.region.scaling is before.scaling


def test_tighten_relaxation():
    situation = situation_at(lambda x: -x[0], [0.5, 0], constraints=DISC)
    situation.model.relax(np.array([1e-3]))
    outside = iterate_at(situation, np.array([1.0002, 0]))
    restart = remedies.tighten_relaxation(situation._replace(current=outside), STALL)
    assert restart.iterate.user_x @ restart.iterate.user_x - 1 <= situation.model.relaxation.amounts[0] <= 1e-8


def test_slopes_do_not_overrule_the_runs_that_confirmed_a_kink():
    situation = situation_at(lambda x: x[0] ** 2 + np.exp(-(x[1] ** 2)), [0.0, 0.0])
    assert variation.variable_lengths(situation, situation.direction)
    confirmed = situation._replace(certificate=situation.certificate._replace(kink_rise=0.0))
    assert variation.variable_lengths(confirmed, situation.direction) is None
