"""MultiStart and GlobalSearch from Python."""

import os
import pickle
from concurrent.futures import ThreadPoolExecutor

import numpy as np
import pytest
from support import close, rosenbrock, write

from fsqp.toolbox import (
    CustomStartPointSet,
    GlobalSearch,
    MultiStart,
    RandomStartPointSet,
    createOptimProblem,
    fmincon,
    optimoptions,
    resetoptions,
    run,
)

pytestmark = pytest.mark.filterwarnings("error::UserWarning")
OFF = {"Display": "off"}


def camel(x):
    return (4 - 2.1 * x[0] ** 2 + x[0] ** 4 / 3) * x[0] ** 2 + x[0] * x[1] + (4 * x[1] ** 2 - 4) * x[1] ** 2


CAMEL = createOptimProblem(fmincon, objective=camel, x0=[-1, 2], lb=[-2, -1.5], ub=[2, 1.5])


def test_the_six_minima_of_the_camel(capsys):
    x, fval, exitflag, output, solutions = run(MultiStart(seed=0), CAMEL, 200)
    close([one.Fval for one in solutions], np.repeat([-1.0316, -0.2155, 2.1043], 2), 5e-5)
    close(np.abs(x), [0.0898, 0.7127], 5e-5)
    assert (fval, exitflag, output.localSolverSuccess) == (solutions[0].Fval, 1, 200)
    starts = [tuple(x0) for one in solutions for x0 in one.X0]
    assert len(set(starts)) == 200 and (-1, 2) in starts
    assert capsys.readouterr().out == "MultiStart: 200 of 200 local runs converged.\n"


def test_global_search_with_many_minima_with_no_bounds_and_with_constraints():
    def rastrigin(x):
        return 20 + np.sum(x**2 - 10 * np.cos(2 * np.pi * x))

    search = GlobalSearch(seed=0, **OFF)
    close(search.run(createOptimProblem("fmincon", objective=rastrigin, x0=[4, 3], lb=[-5, -5], ub=[6, 6])).x, 0, 1e-6)
    close(search.run(createOptimProblem("fmincon", "objective", "camel", "x0", [2, 1])).fval, -1.0316, 5e-5)
    close(search.run(CAMEL | {"nonlcon": lambda x: (1.5 - x[0], [])}).fval, -0.2155, 5e-5)


def test_a_seed_repeats_the_search_on_any_workers():
    def minima(**properties):
        found = MultiStart(**properties, **OFF).run(CAMEL, 12)
        return [(one.X.tolist(), np.array(one.X0).tolist()) for one in found.solutions]

    with ThreadPoolExecutor(2) as executor:
        assert minima(seed=1) == minima(seed=1, workers=2) == minima(seed=1, workers=executor) != minima(seed=2)
    parent = os.getpid()
    problem = createOptimProblem("fmincon", objective=lambda x: (x - (os.getpid() != parent)) ** 2, x0=3)
    close(MultiStart(workers=2, **OFF).run(problem, 3).x, 1, 1e-6)


def test_an_m_file_on_workers(octave):
    write("wavy.m", "function f = wavy(x)\nf = x^2 / 10 - cos(3 * x);\nend\n")
    problem = createOptimProblem("fmincon", objective="wavy", x0=4, lb=-5, ub=5)
    close(MultiStart(seed=0, workers=2, **OFF).run(problem, 8).fval, -1, 1e-9)


def test_sets_of_starts_and_a_fit():
    points = RandomStartPointSet(NumStartPoints=10, ArtificialBound=5, seed=0).list(
        CAMEL | {"lb": [], "ub": [2, np.inf]}
    )
    assert np.sort(np.floor(points), axis=0).T.tolist() == [list(range(-8, 2)), list(range(-5, 5))]
    own = CustomStartPointSet([[1.7, -0.8], [9, 9]])
    found = MultiStart("StartPointsToRun", "bounds", **OFF).run(CAMEL, own)
    assert found.output.localSolverTotal == 1 and round(found.fval, 4) == -0.2155
    assert MultiStart(**OFF).run(CAMEL, [own, RandomStartPointSet()]).output.localSolverTotal == 12
    t = np.arange(0, 3, 0.1)
    fit = createOptimProblem("lsqcurvefit", objective=lambda w, t: np.sin(w * t), x0=1, xdata=t, ydata=np.sin(7 * t))
    fit.lb, fit.ub = 0, 10
    close(MultiStart(seed=0, **OFF).run(fit, 10).x, 7, 1e-8)


def test_each_exit_flag():
    def flag(k, properties=None, **fields):
        problem = createOptimProblem("fmincon", {"objective": rosenbrock, "x0": [0, 0]} | fields)
        return MultiStart(properties or {}, **OFF).run(problem, k).exitflag

    assert flag(CustomStartPointSet([[0, 0], [5, 5]]), objective=lambda x: rosenbrock(x) / int(x[0] < 4 or 1 / 0)) == 2
    assert flag(1, options={"MaxIter": 1}) == 0
    assert flag(5, {"OutputFcn": lambda values, state: values.localrunindex == 2}) == -1
    assert flag(2, Aineq=[1, 1], bineq=-1, lb=[0, 0]) == -2
    assert flag(5, {"MaxTime": 0}) == -5
    assert flag(1, objective=lambda x: x[0]) == -8
    assert run(MultiStart(**OFF), createOptimProblem("fminunc", objective=lambda x: x, x0=0), 1).exitflag == -8
    with pytest.raises(IndexError):
        flag(3, objective=lambda x: x[2])
    with pytest.raises(ValueError, match="Display must be one of"):
        flag(3, options={"Display": "loud"})


def test_properties_and_options():
    search = MultiStart("TolX", 0.1)
    search.maxtime = 5
    copy = pickle.loads(pickle.dumps(GlobalSearch(search)))
    assert (copy.XTolerance, copy.MaxTime, copy.NumTrialPoints) == (0.1, 5, 1000)
    with pytest.raises(ValueError, match="no property 'Colour'"):
        MultiStart(Colour=1)
    with pytest.raises(ValueError, match="has no 'xdata'"):
        createOptimProblem("fmincon", xdata=1)
    options = resetoptions(optimoptions("fmincon", MaxIter="2*numberOfVariables", TolX=1, **OFF), "StepTolerance")
    assert options.TolX == 1e-8 and fmincon(rosenbrock, [-1, 2], options=options).output.iterations == 4
