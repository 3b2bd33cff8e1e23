"""fsqp.toolbox, with callables and with .m files."""

import copy
import pickle
import shutil
from pathlib import Path

import numpy as np
import pytest
import scipy.sparse
from support import close, m_function, rosenbrock, rosenbrock_gradient, write

import fsqp
from fsqp.toolbox import fgoalattain, fmincon, fminimax, optimoptions

ON_THE_DISC = [0.7864, 0.6177]


def disc(x):
    return x @ x - 1, []


def test_the_documented_results(capsys):
    x, fval, exitflag, output, lambda_, grad, hessian = fmincon(rosenbrock, [-1, 2], [1, 2], 1)
    close(x, [0.5022, 0.2489], 5e-5)
    assert (fval, exitflag, hessian.shape) == (rosenbrock(x), 1, (2, 2))
    close(grad + lambda_.ineqlin * [1, 2], 0, 1e-5)
    assert capsys.readouterr().out == f"fmincon: {output.message}\n"
    close(fmincon(rosenbrock, [0.5, 0], scipy.sparse.csr_array([[1, 2]]), [1], [2, 1], 1).x, [0.4149, 0.1701], 5e-5)
    close(fmincon("rosenbrock", [0, 0], [], [], [], [], [], [], "disc").x, ON_THE_DISC, 5e-5)
    close(fmincon({"objective": rosenbrock, "x0": [0, 0], "nonlcon": disc, "solver": "fmincon"}).x, ON_THE_DISC, 5e-5)
    x, fval, maxfval, *_ = fminimax(lambda x: [np.sin(x), np.cos(x)], -2)
    close([x, *fval, maxfval], [-3 * np.pi / 4, *[-(0.5**0.5)] * 3], 1e-7)


def test_a_matrix_keeps_its_shape_and_rows_act_column_by_column():
    target = np.array([[1.0, 2], [3, 4]])
    upper = [[9, 9], [9, 3.5]]
    found = fmincon(lambda X, T: ((X - T) ** 2).sum(), 0 * target, [0, 1, 0, 0], 2, [], [], [], upper, [], [], target)
    close(found.x, [[1, 2], [2, 3.5]], 1e-6)
    with pytest.warns(UserWarning, match="lb has 1") as caught:
        close(fmincon(lambda x: (x + 1) @ (x + 1), [1, 1], lb=0).x, [0, -1], 1e-6)
    assert caught[0].filename == __file__


def test_gradients_come_with_the_values_from_one_call():
    points = []

    def fun(x):
        points.append(x.tobytes())
        return rosenbrock(x), rosenbrock_gradient(x)

    def nonlcon(x):
        return [x @ x - 1, x[0] - 5, x[1] - 5], None, [[2 * x[0], 1, 0], [2 * x[1], 0, 1]], None

    options = optimoptions(fmincon, "GradObj", "on", SpecifyConstraintGradient=True)
    found = fmincon(fun, [0, 0], nonlcon=nonlcon, options=options)
    close(found.x, ON_THE_DISC, 5e-5)
    assert len(points) == found.output.funcCount
    close(fmincon(fun, [0, 0], nonlcon=nonlcon).x, ON_THE_DISC, 5e-5)


def test_options_take_both_spellings_and_copies_are_independent():
    options = optimoptions("fmincon", "maxiter", 2)
    for other in (copy.copy(options), optimoptions(options), pickle.loads(pickle.dumps(options))):
        other.MaxIterations = 3
        assert (options.MaxIterations, other.MaxIter, other.display) == (2, 3, "final")
    found = fmincon(rosenbrock, [-1, 2], options=options)
    assert (found.exitflag, found.output.iterations) == (0, 2)
    with pytest.raises(AttributeError, match="is MaxIterations meant"):
        options.MaxIters = 1
    with pytest.warns(UserWarning, match="no option 'Colour'"):
        fmincon(rosenbrock, [1, 1], options={"Colour": 1})


@pytest.mark.parametrize(
    ("changes", "complaint"),
    [
        ({"fun": None}, "fun is missing"),
        ({"x0": "12"}, "x0 must be real"),
        ({"A": [[1, 2, 3]], "b": 1}, "A must be 1 by 2"),
        ({"nonlcon": lambda x: x - 1}, r"nonlcon must return \[c, ceq\]"),
        ({"nonlcon": lambda x: [x[0] - 1, x[1] - 1]}, r"nonlcon must return \[c, ceq\]"),
        ({"GradObj": "on"}, r"fun must return \[f, g\]"),
        ({"GradObj": "yes"}, "SpecifyObjectiveGradient must be true"),
        ({"TypicalX": [1, 2, 3]}, "TypicalX must be"),
        ({"maxiters": 3}, "no option 'maxiters'"),
    ],
)
def test_bad_input_is_named(changes, complaint):
    with pytest.raises((TypeError, ValueError), match=complaint):
        fmincon(**{"fun": rosenbrock, "x0": [0, 0]} | changes)


def test_an_output_function_stops_the_run():
    states = []
    found = fmincon(rosenbrock, [0, 0], OutputFcn=lambda x, v, state: states.append(state) or v.iteration == 1)
    assert (found.exitflag, states) == (-1, ["init", "iter", "iter", "done"])


def test_the_options_for_simulations():
    points = []

    def fun(x):
        points.append(x)
        if x[0] > 0.9:
            raise ArithmeticError
        return rosenbrock(x)

    options = optimoptions(fmincon, keep_feasible=True, journal="run.jsonl", nan_on=ArithmeticError, progress=True)
    found = fmincon(fun, [0, 0], nonlcon=disc, options=options)
    close(found.x, ON_THE_DISC, 5e-5)
    assert max(x @ x for x in points) <= 1
    points.clear()
    close(fmincon(fun, [0, 0], nonlcon=disc, options=options, trust_journal=True).x, found.x, 1e-6)
    assert len(points) < found.output.funcCount / 4
    serial, parallel = (fmincon(rosenbrock, [0, 0], nonlcon=disc, workers=count).x for count in (None, 2))
    assert serial.tolist() == parallel.tolist()


def test_plot_takes_each_result():
    from matplotlib import pyplot

    def two(x):
        return [(x - 1) ** 2, (x - 3) ** 2, x]

    for result, panels in (
        (fmincon(rosenbrock, [0, 0], [1, 1], 9, nonlcon=disc), 3),
        (fminimax(two, 0, MinAbsMax=1), 3),
        (fgoalattain(two, 0, [0, 0, 1.2], [1, 1, 0]), 4),
    ):
        assert len(fsqp.plot(result).axes) == panels
    pyplot.close("all")


def test_calling_the_package_tells_the_remedy():
    with pytest.raises(TypeError, match="from fsqp import fsqp"):
        fsqp(100, 0)


def test_m_files_give_both_kinds_of_constraint_and_their_gradients(octave):
    for name in ("banana", "disc", "only_c"):
        shutil.copy(Path(__file__).with_name("scripts") / f"{name}.m", ".")
    write("circle.m", "function [c, ceq] = circle(x, r)\nc = [];\nceq = x * x' - r^2;")
    m_function("stopper.m", "y = values.iteration == 2 && strcmp(state, 'iter');", "x, values, state")
    m_function("distance.m", "y = norm(x - [3 4])^2;", "x, r")
    close(fmincon("distance", [[1, 0]], [], [], [], [], [], [], "circle", [], 10).x, [[6, 8]], 1e-6)
    close(fmincon("banana", [0, 0], nonlcon="disc.m", GradObj="on", GradConstr="on").x, ON_THE_DISC, 5e-5)
    close(fmincon("banana", [0, 0], nonlcon="disc", workers=2).x, ON_THE_DISC, 5e-5)
    found = fmincon("banana", [0, 0], OutputFcn="stopper", PlotFcn="optimplotfval")
    assert (found.exitflag, found.output.iterations) == (-1, 2)
    with pytest.raises(TypeError, match=r"nonlcon must return \[c, ceq\]"):
        fmincon("banana", [0, 0], nonlcon="only_c")


def test_a_flat_x0_reaches_an_m_file_in_the_shape_that_it_is_written_for(octave):
    bodies = {
        "row": "sum((x - [1 2]).^2)",
        "column": "sum((x - [1; 2]).^2)",
        "product": "norm([1 0; 0 2] * x - [1; 4])^2",
        "either": "norm(x - [1 2])^2",
    }
    for name, body in bodies.items():
        m_function(f"{name}_cost.m", f"y = {body};", "x")
    for name in ("row", "column", "product"):
        close(fmincon(f"{name}_cost", [0, 0]).x, [1, 2], 1e-6)
    with pytest.raises(ValueError, match="other values for a row x than for a column"):
        fmincon("either_cost", [0, 0])


@pytest.mark.parametrize(
    ("fun", "x0", "least"),
    [
        (lambda x: abs(1 - x[0]) + 100 * abs(x[1] - x[0] ** 2), [-1.2, 1], 0),
        (lambda x: (x[0] - 2) ** 2 + 9 * (x[1] - 2) ** 2 if x.sum() < 2 else np.nan, [0, 0], 3.6),
    ],
)
def test_a_stall_short_of_the_minimum_is_never_positive(fun, x0, least):
    found = fmincon(fun, x0)
    assert found.fval < fun(np.array(x0)) / 2
    assert found.exitflag <= 0 or found.fval < least + 1e-4


def test_a_minimum_at_a_kink_is_positive():
    found = fmincon(lambda x: max(x[0] ** 2 + x[1] ** 4, (2 - x) @ (2 - x), 2 * np.exp(x[1] - x[0])), [2, 2])
    assert found.exitflag > 0
    close(found.fval, 1.9522245, 1e-6)


def test_the_probes_of_m_files_go_in_one_message_and_give_the_same_run(octave, monkeypatch):
    from fsqp._octave.session import Session

    m_function("fit.m", "y = [sqrt(x) - k; k - sqrt(x)] .* [1; 2];", "x, k")
    write("ring.m", "function [c, ceq] = ring(x, k)\nc = sparse(x - 9);\nceq = x(1) - x(2);")
    messages, ask = [], Session.ask
    monkeypatch.setattr(Session, "ask", lambda *given: messages.append(given) or ask(*given))
    arguments = "fit", [[0.5, 1, 2, 3, 4, 5]], [], [], [], [], [], [], "ring"
    batched = fminimax(*arguments, [], 1.5)
    assert len(messages) < batched.output.funcCount
    close(batched.x, [[2.25] * 6], 1e-6)
    assert batched.fval.shape == (2, 6)
    assert fminimax(*arguments, {"nan_on": True}, 1.5).x.tolist() == batched.x.tolist()
