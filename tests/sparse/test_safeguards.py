"""The interior step on nonconvex, degenerate and badly scaled problems."""

import logging

import casadi as ca
import numpy as np
import pytest
from support import close

import fsqp
from benchmarks.sparse_families import FAMILIES, Builder
from fsqp._solver.steps.interior.filter import Filter, Merit


def solve(problem, **options):
    return fsqp.minimize(**problem.arguments("hessians"), sparse=True, **options)


def test_the_filter_refuses_a_huge_rise_however_the_violation_falls():
    old = Merit(violation=100.0, barrier=50.0)
    assert Filter(100.0).accept(old, Merit(1.0, 5e3), slope=1.0, length=1.0, noise=0.0)
    assert not Filter(100.0).accept(old, Merit(1.0, 5e9), slope=1.0, length=1.0, noise=0.0)


def test_an_objective_that_explodes_off_the_equalities():
    """Problem 5.8 of Lukšan and Vlček: an augmented Lagrangian under a discrete boundary value problem."""
    b, n = Builder(), 100
    x, h = b.variable(n, np.resize([-1.0, 2.0], n)), 1 / (n + 1)
    b.require(2 * x[1:-1] + h**2 * (x[1:-1] + h * np.arange(2, n) + 1) ** 2 / 2 - x[:-2] - x[2:], 0, 0)
    p, q, r, s, t = (x[k::5] for k in range(5))
    terms = ca.vertcat(p**2 + q**2 + r**2 + s**2 + t**2 - 9.998, q * r - 5 * s * t + 0.0019, p**3 + q**3 + 1.0003)
    problem = b.minimise(ca.sum1(ca.exp(p * q * r * s * t)) + 10 * ca.sumsqr(terms))
    result = solve(problem)
    assert result.success
    assert problem.violation(result.x) <= 1e-8
    assert max(problem.objective(x)[0] for x, *_ in result.history) < 1e12


def test_a_beam_that_starts_near_a_saddle(caplog):
    """The clamped beam of Maurer and Mittelmann. Its errors are small at the start, which is far from a minimum."""
    b, t = Builder(), np.linspace(0, 1, 101)
    angle, height = (b.variable(t.size, 0.05 * np.cos(t), -top, top, ends=(0, 0)) for top in (1, 0.05))
    bend = b.variable(t.size, 0)
    b.integrate([height, angle], [ca.sin(angle), bend], t[1])
    energy = bend**2 + 350 * ca.cos(angle)
    with caplog.at_level(logging.DEBUG, "fsqp"):
        result = solve(b.minimise(t[1] * (ca.sum1(energy) - (energy[0] + energy[-1]) / 2)))
    assert result.success
    assert result.fun < 347
    assert result.nit <= 120
    assert "barrier parameter waits" in caplog.text


def test_nearly_dependent_rows_do_not_jam_the_steps():
    """The convex sequence nearest to a wave, and the cam."""
    b, t = Builder(), np.linspace(0, 1, 400)
    x = b.variable(t.size, 0)
    b.require(ca.diff(x, 2), lower=0)
    for problem in b.minimise(ca.sumsqr(x - np.sin(np.pi * t) - 0.1 * np.sin(np.arange(400)))), FAMILIES["cam"](400):
        result = solve(problem)
        assert result.success
        assert result.nit <= 60


@pytest.mark.parametrize("kind", ["double roots", "touching circles"])
def test_degenerate_equalities_get_bounded_multipliers(kind):
    """No multipliers exist at the solution, which is x = 1."""
    b = Builder()
    x = b.variable(60, 1.5 + 0.1 * np.cos(np.arange(60)))
    if kind == "double roots":
        b.require((x - 1) ** 2, 0, 0)
    else:
        b.require(ca.vertcat(*((x[::2] - centre) ** 2 + (x[1::2] - 1) ** 2 for centre in (0, 2))), 1, 1)
    result = solve(b.minimise(ca.sumsqr(x)))
    assert result.success
    assert result.nit <= 50
    assert np.abs(result.multipliers).max() < 1e8
    close(result.x, np.ones(60), 1e-4)


def test_a_chain_that_falls_far_from_its_links():
    """Shifted steps feed the multipliers, which feed the shift."""
    b, links = Builder(), 40
    x, y = (
        b.variable(links + 1, 0.6 * np.arange(links + 1), ends=(0, 0.6 * links)),
        b.variable(links + 1, 0, ends=(0, 0)),
    )
    b.require(ca.diff(x) ** 2 + ca.diff(y) ** 2, 1, 1)
    problem = b.minimise(30 * ca.sum1(y))
    result = solve(problem)
    assert result.success
    assert problem.violation(result.x) <= 1e-8
    assert result.fun < -30 * 7 * links


@pytest.mark.parametrize("size", [1e-12, 1e12])
def test_the_size_of_the_objective_does_not_matter(size):
    b = Builder()
    x = b.variable(60, 0.1)
    b.require(x[::2] ** 2 + x[1::2] ** 2, upper=2)
    result = solve(b.minimise(size * ca.sumsqr(x - 3)))
    assert result.success
    assert result.nit <= 20
    close(result.x, np.ones(60), 1e-6)


def test_a_state_that_starts_at_0_is_not_taken_for_a_small_unit():
    """The cost is a state. At the start its rate is 1e-10, and it must grow to 12."""
    b, t = Builder(), np.linspace(0, 1, 60)
    place, speed = b.variable(t.size, 0, ends=(0, 1)), b.variable(t.size, 0, ends=(0, 0))
    force, cost = b.variable(t.size, 1e-5), b.variable(t.size, 0, ends=(0, None))
    b.integrate([place, speed, cost], [speed, force, force**2], t[1])
    result = solve(b.minimise(cost[-1]))
    assert result.success
    assert result.fun == pytest.approx(12, rel=1e-2)
    assert result.nit <= 15
