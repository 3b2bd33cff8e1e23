"""What the certificate measures at points whose errors are known."""

import numpy as np
import pytest
from situations import situation_at

from fsqp._solver.loop.certificate import certify
from fsqp._solver.loop.variation import Variation, least_curvatures

BELOW_1 = {"type": "ineq", "fun": lambda x: 1 - x[0], "jac": lambda x: [-1.0, 0]}


def certified(situation, seen=None, **more):
    return certify(situation.model, situation.current, situation.direction, seen, **more)


def test_the_stationarity_is_the_slope_over_one_scale_against_the_objectives_scale():
    certificate = situation_at(lambda x: 8 + x @ x / 2, [2e-1, 0.1], jac=lambda x: x).certificate
    assert (certificate.scale, certificate.violation) == (8.025, 0)
    assert certificate.stationarity == pytest.approx(0.2 / 8.025)


def test_the_complementarity_is_what_the_slack_is_worth():
    situation = situation_at(lambda x: -x[0] / 2, [0.999, 1], jac=lambda x: [-0.5, 0], constraints=BELOW_1)
    assert situation.certificate.complementarity == pytest.approx(0.499e-3)
    assert situation.certificate.error == situation.certificate.stationarity == pytest.approx(1e-3)


def test_the_violation_is_the_sum_over_the_equalities():
    rows = {"type": "eq", "fun": lambda x: x - [1.25, 0.5]}
    assert situation_at(sum, [1, 1], constraints=rows).certificate.violation == 0.75


def test_an_added_constant_excuses_nothing_once_the_variation_is_seen():
    situation = situation_at(lambda x: 1e9 + x @ x / 2, [0.1, 0.1], jac=lambda x: x)
    seen = Variation(situation.current, 0.5, np.zeros(2))
    assert certified(situation).stationarity == pytest.approx(1e-10)
    assert (certified(situation, seen).scale, certified(situation, seen).stationarity) == (0.5, 0.2)


def test_a_length_that_probes_have_found_replaces_a_shorter_scale():
    situation = situation_at(lambda x: x[0] / 1e9, [1.0], jac=lambda x: [1e-9])
    seen = Variation(situation.current, 1.0, np.array([1e7]))
    assert certified(situation, seen).stationarity == pytest.approx(1e7 * certified(situation).stationarity)


def test_far_from_a_solution_only_the_stationarity_is_measured():
    certificate = certified(situation_at(sum, [1.0]), limit=1e-4)
    assert (certificate.violation, certificate.stationarity) == (np.inf, pytest.approx(1))


def test_at_a_kink_the_runs_from_both_sides_give_the_error():
    certificate = certified(situation_at(sum, [1.0]), limit=1e-4, kink_rise=3e-7)
    assert (certificate.error, certificate.stationarity) == (3e-7, pytest.approx(1))


@pytest.mark.parametrize("seed", range(5))
def test_one_change_of_the_gradient_bounds_every_curvature_from_below(seed):
    random = np.random.default_rng(seed)
    root, move = random.normal(size=(6, 6)), random.normal(size=6)
    bounds = least_curvatures(move, root @ root.T @ move)
    assert ((bounds > 0) & (bounds <= (root**2).sum(axis=1))).all()
