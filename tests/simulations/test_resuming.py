"""Journals that cannot simply be replayed: other steps, other last bits, noise and outages."""

import json
import shutil
from functools import lru_cache
from pathlib import Path

import numpy as np
import pytest
from counting import Counted
from random_problems import RandomProblem
from scipy.optimize import NonlinearConstraint, rosen
from support import bowl, close, gateway, rosenbrock, rosenbrock_gradient

import fsqp
from examples.published import arguments
from fsqp._functions.vector import VectorFunction
from fsqp._run import FrontEnd, Functions, Settings, run
from fsqp._solver import Constraint, Method, Options, Problem, Region, Source, Status, Terms, join_parts

JOURNAL = Path("run.jsonl")
SAMPLES = Path(__file__).parent / "journals"
NOTICE = "Resuming from the best feasible point recorded"
BALL = {"type": "ineq", "fun": lambda x: x.size / 2 - x @ x}


def cut(share):
    header, *records = JOURNAL.read_text().splitlines(keepends=True)
    JOURNAL.write_text("".join([header, *records[: int(share * len(records))]]))


def elsewhere(x0):
    """A start with other last bits, from which no step is the same, as on another processor."""
    return np.asarray(x0) * (1 + 2e-15)


def in_ball(fun=rosen, x0=(0.1, 0.1, 0.1, 0.1), **options):
    return fsqp.minimize(fun, x0, **{"constraints": BALL, "journal": JOURNAL} | options)


def test_a_journal_from_another_processor(capsys):
    shutil.copyfile(sample := SAMPLES / "version-1-other-processor.jsonl", JOURNAL)
    fun, seen = Counted(rosen), []
    result = in_ball(fun, np.zeros(5), callback=lambda intermediate_result: seen.append(intermediate_result.nit))
    assert result.success
    close(result.fun, 0.310174369, 1e-9)
    assert fun.calls <= 0.4 * in_ball(x0=np.zeros(5), journal=None).nfev
    assert capsys.readouterr().out.count(NOTICE) == 1
    assert seen == list(range(1, result.nit + 1))
    assert result.history[0].fun < 0.32
    assert JOURNAL.read_bytes().startswith(sample.read_bytes())


def test_nine_tenths_done_spares_most_of_the_work_in_a_family(capsys):
    shares = []
    for seed in range(18):
        problem = RandomProblem(seed, strict=seed % 6 == 2)
        objectives = problem.objectives = Counted(problem.objectives)

        def solve(problem=problem, seed=seed, **options):
            if seed % 6 < 3:
                result = problem.gateway((100, 110, 200)[seed % 6], False, False, **options)
                return result.info, result.details.objmax
            result = problem.minimax(("2-point", "3-point", None)[seed % 3], **options)
            return result.status, result.fun

        JOURNAL.unlink(missing_ok=True)
        expected = solve(journal=JOURNAL)
        fresh, objectives.calls, problem.x0 = objectives.calls, 0, elsewhere(problem.x0)
        cut(0.9)
        assert solve(journal=JOURNAL) == (0, pytest.approx(expected[1], rel=1e-7))
        shares.append((objectives.calls, fresh))
    assert capsys.readouterr().out.count(NOTICE) >= 15
    resumed, fresh = np.sum(shares, axis=0)
    assert resumed <= 0.4 * fresh


@pytest.mark.parametrize("jac", ["2-point", "3-point"])
def test_the_curvature_is_kept(jac):
    def fun(x):
        return 1 + np.logspace(0, 3, 8) @ np.cumsum(x - 1) ** 2

    x0, limit = np.full(8, 0.5), fsqp.minimize(fun, np.full(8, 0.5), jac=jac).nit // 2
    fsqp.minimize(fun, x0, jac=jac, journal=JOURNAL, maxiter=limit)
    resumed = fsqp.minimize(fun, elsewhere(x0), jac=jac, journal=JOURNAL, maxiter=3)
    restarted = fsqp.minimize(fun, resumed.history[0].x, jac=jac, maxiter=3)
    assert resumed.fun - 1 < 0.1 * (restarted.fun - 1)


@pytest.mark.parametrize("workers", [1, map])
def test_a_resumed_run_is_itself_retraced(workers):
    in_ball(x0=elsewhere([0.1] * 4), maxiter=4)
    foreign = JOURNAL.read_bytes()
    expected = in_ball(whole := Counted(rosen), workers=workers)
    JOURNAL.write_bytes(foreign)
    assert in_ball(first := Counted(rosen), maxiter=3, workers=workers).status == 3
    result = in_ball(rest := Counted(rosen), workers=workers)
    assert (result.x.tobytes(), result.nfev) == (expected.x.tobytes(), expected.nfev)
    assert first.calls + rest.calls == whole.calls + 1


@pytest.mark.parametrize("jac", ["2-point", "3-point"])
def test_an_objective_that_falls_to_zero_keeps_its_scale(jac):
    unbroken = in_ball(x0=elsewhere([0.1] * 4), jac=jac, constraints=())
    cut(0.9)
    result = in_ball(jac=jac, constraints=())
    assert result.success
    close(result.fun, unbroken.fun, 1e-9)


def test_a_tighter_tolerance_still_retraces(capsys):
    in_ball(tol=1e-3)
    assert in_ball().x.tobytes() == in_ball(journal=None).x.tobytes()
    assert capsys.readouterr().out == ""


def test_the_report_shows_one_run(capsys):
    given = arguments("hs71") | {"iprint": 2, "journal": JOURNAL}
    fsqp.fsqp(**given | {"miter": 4, "iprint": 0, "x0": elsewhere(given["x0"]), "mode": 110})
    assert fsqp.fsqp(**given).info == 0
    text = capsys.readouterr().out
    assert text.startswith("fsqp: the journal")
    assert text.count("feasible sequential quadratic programming") == 1


def test_a_search_for_a_feasible_point_goes_on(capsys):
    def solve(x0, **options):
        return fsqp.minimize(bowl, x0, constraints=NonlinearConstraint(rosenbrock, -np.inf, 0.01), **options)

    solve(elsewhere([-1.2, 1]), journal=JOURNAL, maxiter=0)
    cut(0.5)
    assert solve([-1.2, 1], journal=JOURNAL).success
    assert "least infeasible point" in capsys.readouterr().out


@pytest.mark.parametrize("is_shared", [False, True])
def test_sources_with_parts_or_two_uses(is_shared, capsys):
    def solve(x0, **settings):
        def outputs(x):
            return join_parts([np.array([rosen(x)]), np.array([x @ x - 2]), np.array([x[0] - x[1] ** 2 - 0.2])])

        source = Source(VectorFunction(calls := Counted(outputs), (), "nonlcon"), None, parts=3)
        objective = source if is_shared else Source(VectorFunction(rosen, (), "fun"), None)
        rows = Constraint(source, [-np.inf, -np.inf, 0.0], [np.inf, 0.0, 0.0])
        problem = Problem(np.array(x0), Region(np.full(4, -9.0), np.full(4, 9.0)), objective, [rows])
        problem.terms = lambda count: Terms(np.array([0]), np.array([2.0]), np.array([-1.0]))
        options = Options(Method.CORRECTED, 500, 1e-8, 1e-8)
        result, _ = run(problem, options, Settings(**settings), FrontEnd("test", Functions()))
        assert result.status is Status.SOLVED
        return result.x, calls.calls

    expected, fresh = solve(elsewhere([0.1] * 4), journal=JOURNAL)
    cut(0.9)
    x, calls = solve([0.1] * 4, journal=JOURNAL)
    close(x, expected, 1e-5)
    assert calls <= 0.4 * fresh
    assert NOTICE in capsys.readouterr().out


def test_the_first_releases_gateway_with_differences():
    shutil.copyfile(SAMPLES / "version-1-differences.jsonl", JOURNAL)
    given = arguments("hs32") | {"gradob": "", "gradcn": ""}
    fsqp.fsqp(**given | {"obj": (fresh := Counted(given["obj"]))})
    result = fsqp.fsqp(**given | {"obj": (obj := Counted(given["obj"]))}, journal=JOURNAL)
    assert result.info == 0
    close(result.x, [0, 0, 1], 1e-7)
    assert obj.calls < fresh.calls


def test_the_first_releases_run_with_gradients():
    shutil.copyfile(SAMPLES / "version-1-gradients.jsonl", JOURNAL)
    given = {"x0": [0, 0], "jac": rosenbrock_gradient}
    result = fsqp.minimize(fun := Counted(rosenbrock), **given, journal=JOURNAL)
    assert result.success
    close(result.x, [1, 1], 1e-7)
    assert fun.calls <= 0.4 * fsqp.minimize(rosenbrock, **given).nfev


def test_the_second_releases_run_under_noise(capsys):
    def solve(**options):
        fun, ball = Counted(lambda x: float(f"{rosen(x) + 1:.6g}")), {"type": "ineq", "fun": lambda x: 1.5 - x @ x}
        return fsqp.minimize(fun, [0.1] * 3, constraints=ball, **options), fun.calls

    shutil.copyfile(SAMPLES / "version-1-noisy.jsonl", JOURNAL)
    result, calls = solve(journal=JOURNAL)
    assert (result.success, result.history[0].fun) == (True, pytest.approx(1.1026, abs=1e-5))
    assert calls < 0.7 * solve()[1]
    assert NOTICE in capsys.readouterr().out


def test_an_old_journal_with_no_point_to_go_on_from_says_so(capsys):
    header, *records = (SAMPLES / "version-1-noisy.jsonl").read_text().splitlines(keepends=True)
    JOURNAL.write_text("".join([header, *(line for line in records[100:200] if '"fun"' in line)]))
    in_ball(x0=[0.1] * 3, trust_journal=True, maxiter=1)
    assert "so the run starts again" in capsys.readouterr().out


def test_a_sample_of_version_3_with_a_run_that_was_resumed():
    shutil.copyfile(sample := SAMPLES / "version-3-iterates.jsonl", JOURNAL)
    result = in_ball(fun := Counted(rosen), [2, 1])
    close(result.x, [0.786415, 0.617698], 1e-5)
    assert fun.calls < in_ball(x0=[2, 1], journal=None).nfev
    assert JOURNAL.read_bytes().startswith(sample.read_bytes())


def test_the_flag_that_the_first_release_ignored():
    def inside(x):
        assert x @ x <= 1
        return bowl(x)

    shutil.copyfile(SAMPLES / "version-1-ignored-flag.jsonl", JOURNAL)
    disc = NonlinearConstraint(lambda x: x @ x, -np.inf, 1, keep_feasible=True)
    result = fsqp.minimize(fun := Counted(inside), [0, 0], constraints=disc, journal=JOURNAL)
    assert result.success
    close(result.x, np.array([1, 2]) / 5**0.5, 1e-6)
    assert fun.calls < fsqp.minimize(inside, [0, 0], constraints=disc).nfev


@pytest.mark.parametrize("scale", [1e-9, 1, 1e9])
@pytest.mark.parametrize("x0", [[0, 0], [1, 0]])
def test_the_last_bit_of_an_active_constraint(scale, x0):
    def solve(radius):
        circle = {"type": "eq", "fun": lambda x: scale * (radius - x @ x), "jac": lambda x: -2 * scale * x}
        return fsqp.minimize(bowl, x0, jac=lambda x: 2 * (x - [1, 2]), constraints=circle, journal=JOURNAL)

    expected = solve(1.0).x.tobytes()
    assert solve(np.nextafter(1, 2)).x.tobytes() == expected
    with pytest.raises(ValueError, match="has changed since"):
        solve(1 + 1e-7)


def test_an_edit_that_the_solution_hides_is_refused_and_can_be_overruled():
    def edited(x):
        return rosenbrock(x) + 50 * (x[1] - x[0] ** 2) ** 2

    expected = fsqp.minimize(rosenbrock, [-1.2, 1], jac="3-point", journal=JOURNAL)
    before = JOURNAL.read_bytes()
    with pytest.raises(ValueError, match=r"has changed since.*trust_journal"):
        fsqp.minimize(edited, [-1.2, 1], jac="3-point", journal=JOURNAL)
    assert JOURNAL.read_bytes() == before
    result = fsqp.minimize(fun := Counted(edited), [-1.2, 1], jac="3-point", journal=JOURNAL, trust_journal=True)
    assert (result.x.tobytes(), fun.calls) == (expected.x.tobytes(), 0)


@pytest.mark.parametrize("is_cached", [False, True])
@pytest.mark.parametrize("seed", range(4))
def test_noise_is_no_edit_but_an_edit_shows_through_it(seed, is_cached):
    rng = np.random.default_rng(seed)

    def noisy(shift):
        simulate = lru_cache(int(is_cached))(lambda x: rosen(x) + shift + 1e-6 * rng.normal())
        return Counted(lambda x: simulate(tuple(x)))

    in_ball(whole := noisy(0))
    cut(0.9)
    with pytest.raises(ValueError, match="has changed since"):
        in_ball(noisy(1e-3))
    close(in_ball(rest := noisy(0)).fun, in_ball(journal=None).fun, 1e-4)
    assert rest.calls < 0.6 * whole.calls


def test_stated_noise_covers_a_steady_change():
    in_ball(noise=1e-7, maxiter=3)
    assert in_ball(lambda x: rosen(x) * (1 + 1e-7), noise=1e-7).success


def failing_from(call, function):
    counted = Counted(function)
    return lambda *arguments: np.multiply(counted(*arguments), np.nan if counted.calls >= call else 1)


@pytest.mark.parametrize("workers", [1, map])
@pytest.mark.parametrize("call", [20, 33, 61])
def test_an_outage_is_evaluated_again(call, workers):
    expected = in_ball(whole := Counted(rosen), journal=None)
    assert not in_ball(failing_from(call, rosen), workers=workers).success
    with pytest.raises(ValueError, match=r"is now \[nan\]"):
        in_ball(lambda x: np.nan)
    assert in_ball(rest := Counted(rosen), workers=workers).x.tobytes() == expected.x.tobytes()
    assert rest.calls <= whole.calls - call + 4
    assert in_ball(again := Counted(rosen), workers=workers).x.tobytes() == expected.x.tobytes()
    assert again.calls == 1


@pytest.mark.parametrize("label", ["obj", "constr", "gradob", "gradcn"])
def test_an_outage_of_each_function_of_the_gateway(label):
    given = arguments("hs71")
    fsqp.fsqp(**given | {label: failing_from(5, given[label])}, journal=JOURNAL)
    assert fsqp.fsqp(**given, journal=JOURNAL).x.tobytes() == fsqp.fsqp(**given).x.tobytes()


def test_an_outage_from_the_start():
    with pytest.raises(ValueError, match="must be finite"):
        in_ball(lambda x: np.nan)
    assert in_ball().x.tobytes() == in_ball(journal=None).x.tobytes()


@pytest.mark.parametrize("workers", [1, map])
@pytest.mark.parametrize("beyond", [lambda: np.nan, lambda: 1j, lambda: 1 / 0], ids=["nan", "complex", "error"])
def test_an_undefined_region_is_retraced(beyond, workers):
    def obj(x, j):
        return beyond() if j == 2 and x[0] > 1.0000001 else 50 * (x[0] - 1) ** 4 + (x[1] - j) ** 2 - x[0]

    def solve(function, **options):
        result = gateway(function, [0, 0], nf=2, nan_on=ZeroDivisionError, workers=workers, **options)
        return result.x.tobytes(), result.info, result.details.nfail, result.details.ncallf

    expected = solve(obj)
    whole = Counted(obj)
    assert solve(whole, journal=JOURNAL) == expected
    complete = JOURNAL.read_text()
    undefined = [k for k, line in enumerate(complete.splitlines()) if json.loads(line).get("value") == "nan"]
    for end in (undefined[0], undefined[len(undefined) // 2], undefined[-1], whole.calls):
        JOURNAL.write_text("".join(complete.splitlines(keepends=True)[: end + 1]))
        recorded = JOURNAL.read_text().count('"value"')
        assert solve(rest := Counted(obj), journal=JOURNAL) == expected
        assert rest.calls <= whole.calls - recorded + 6
