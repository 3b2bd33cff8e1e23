"""Large problems through fmincon and fminimax: from Python, with .m files, and from scripts."""

import re
import tracemalloc

import numpy as np
import pytest
from m_scripts import script
from scipy import sparse
from support import EXAMPLES, FSQP, close, run, write

from fsqp.toolbox import MultiStart, createOptimProblem, fmincon, fminimax, quadprog

GRADIENTS = {"GradObj": "on", "GradConstr": "on"}


def cost(x):
    return ((x - 2) ** 2).sum(), 2 * (x - 2)


def limits(x):
    """x^2 <= 1 for the first half, and x^3 = 1 for the rest. At x = 1 the multipliers are 1 and 2/3."""
    half = x.size // 2
    slopes = sparse.diags_array(np.r_[2 * x[:half], 3 * x[half:] ** 2], format="csc")
    return x[:half] ** 2 - 1, x[half:] ** 3 - 1, slopes[:, :half], slopes[:, half:]


def hessian(x, multipliers):
    return sparse.diags_array(2 + np.r_[2 * multipliers.ineqnonlin, 6 * x[x.size // 2 :] * multipliers.eqnonlin])


def solve(n, start=0.5, nonlcon=limits, **options):
    return fmincon(cost, np.full(n, start), nonlcon=nonlcon, **(GRADIENTS | {"Display": "off"} | options))


@pytest.mark.parametrize(
    ("n", "option", "is_used"), [(6, None, False), (6, "on", True), (100, None, True), (100, False, False)]
)
def test_size_or_the_option_chooses_the_step(n, option, is_used):
    seen = []
    result = solve(n, sparse=option, HessianFcn=lambda x, lam: seen.append(lam) or hessian(x, lam))
    assert result.exitflag == 1 and bool(seen) == is_used and type(result.hessian) is np.ndarray
    close(result.x, 1, 1e-7)
    close(result.grad, -2, 1e-6)
    if is_used:
        close(np.r_[seen[-1].ineqnonlin, seen[-1].eqnonlin], np.repeat([1, 2 / 3], n // 2), 1e-5)
        close(result.hessian, np.diag(np.repeat([4, 6], n // 2)), 1e-4)


def test_ten_thousand_variables_take_little_memory():
    n = 10_000
    A, Aeq = sparse.eye_array(n), sparse.eye_array(1, n) - sparse.eye_array(1, n, k=1)
    tracemalloc.start()
    try:
        arguments = np.full(n, 0.5), A, np.full(n, 3), Aeq, [0], [], [], limits
        result = fmincon(cost, *arguments, HessFcn=hessian, Hessian="user-supplied", Display="off", **GRADIENTS)
        peak = tracemalloc.get_traced_memory()[1]
    finally:
        tracemalloc.stop()
    assert result.exitflag == 1 and peak < 80e6 and sparse.issparse(result.hessian)
    close(result.x, 1, 1e-6)


@pytest.mark.parametrize("factor", [0, -1, 1e-3, 1e6, 1e14])
def test_a_wrong_hessian_still_gives_the_answer(factor):
    result = solve(100, HessianFcn=lambda x, _: factor * sparse.eye_array(x.size))
    assert result.exitflag == 1
    close(result.x, 1, 1e-6)


def test_a_hessian_that_is_no_function_is_left_out():
    with pytest.warns(UserWarning, match="HessianFcn is ignored.*no_such_hessian"):
        assert solve(100, HessianFcn="no_such_hessian").exitflag == 1
    assert solve(100, HessianFcn="objective").exitflag == 1


def test_a_search_passes_the_hessian_on():
    options = GRADIENTS | {"HessianFcn": hessian, "sparse": True}
    problem = createOptimProblem("fmincon", objective=cost, x0=np.full(4, 0.5), nonlcon=limits, options=options)
    close(MultiStart(Display="off").run(problem, 1).x, 1, 1e-6)


@pytest.mark.parametrize("is_transposed", [False, True])
def test_a_pattern_saves_calls(is_transposed):
    def calls(**options):
        points = []
        result = solve(40, nonlcon=lambda x: points.append(x) or (x[:30] ** 2 - 1, []), GradConstr="off", **options)
        close(result.x, np.repeat([1, 2], [30, 10]), 1e-6)
        return len(points)

    assert calls(JacobPattern=np.eye(30, 40).T if is_transposed else sparse.eye_array(30, 40)) < calls() / 2


def test_a_wrong_pattern_is_mended():
    result = solve(40, GradConstr="off", JacobPattern=np.eye(40)[::-1])
    assert result.exitflag == 1
    close(result.x, 1, 1e-6)


@pytest.mark.parametrize(
    ("options", "message"),
    [
        ({"HessianFcn": lambda x, _: sparse.eye_array(3)}, r"(?s)HessianFcn.* H of size 3 by 3; it must be 100 by 100"),
        (
            {"JacobPattern": np.eye(3), "GradConstr": "off"},
            "JacobPattern must be 100 by 100.* nonlcon, but it is 3 by 3",
        ),
        ({"nonlcon": lambda x: (x[:2], [], sparse.eye_array(2, 100), [])}, r"(?s)nonlcon.* GC of size 2 by 100"),
        ({"sparse": "perhaps"}, "the option sparse must be true, false"),
    ],
)
def test_errors_name_their_cause(options, message):
    with pytest.raises(ValueError, match=message):
        solve(100, **options)


def test_the_size_limits(monkeypatch):
    n = 5001
    with pytest.raises(ValueError, match="limit of 5,000"):
        solve(n, sparse=False)
    with pytest.raises(ValueError, match="limit of 5,000"):
        quadprog(-sparse.eye_array(n), np.ones(n), lb=-np.ones(n), ub=np.ones(n))
    with pytest.raises(ValueError, match=r"x0: .* limit of 2,000,000"):
        solve(2_000_001)
    monkeypatch.setattr("fsqp._numerics.interface.limits.MAX_NONZEROS", 5000)
    with pytest.raises(ValueError, match="A: 5,001 nonzeros"):
        fmincon(cost, np.zeros(n), sparse.eye_array(n), np.ones(n))
    with pytest.raises(ValueError, match="nonlcon: 5,001 nonzeros"):
        solve(n)


def test_the_display_and_the_counts_cover_phase_1(capsys):
    seen = []
    result = solve(400, start=3.0, Display="iter", OutputFcn=lambda x, values, state: seen.append(values))
    rows = [line.split() for line in capsys.readouterr().out.splitlines()[1:-1]]
    searching = [int(row[1]) for row in rows if "(not" in row]
    counts = [int(row[1]) for row in rows]
    assert searching and counts == sorted(counts) and counts[-1] <= result.output.funcCount
    assert seen[0].constrviolation > 1 and seen[0].gradient.shape == (400,) and result.output.constrviolation < 1e-8


def test_fminimax_keeps_its_gradients_sparse():
    n = 6000
    centres = np.linspace(1, 2, n)
    result = fminimax(
        lambda x: ((x - centres) ** 2, sparse.diags_array(2 * (x - centres))),
        np.zeros(n),
        ub=np.ones(n),
        GradObj="on",
        Display="off",
    )
    assert result.exitflag == 1 and result.fval.shape == (n,)
    close(result.maxfval, 1, 1e-6)


def write_files():
    write("cost.m", "function [f, g] = cost(x, centre)\nf = sum((x - centre).^2); g = 2 * (x - centre);")
    write(
        "limits.m",
        """
        function [c, ceq, GC, GCeq] = limits(x, centre)
        n = numel(x); h = n / 2;
        c = x(1:h).^2 - 1; ceq = x(h + 1:n).^3 - 1;
        GC = sparse(1:h, 1:h, 2 * x(1:h), n, h); GCeq = sparse(h + 1:n, 1:h, 3 * x(h + 1:n).^2, n, h);
        """,
    )
    write(
        "curvature.m",
        """
        function H = curvature(x, lambda, centre)
        n = numel(x); x = x(:);
        H = sparse(1:n, 1:n, centre + [2 * lambda.ineqnonlin; 6 * x(n / 2 + 1:n) .* lambda.eqnonlin]);
        H(1, 1) = H(1, 1) + 1e-3;
        """,
    )


def test_m_files_from_python(octave):
    write_files()
    options = GRADIENTS | {"HessianFcn": "curvature", "Display": "off"}
    # Made dense, GC and GCeq would take 7 GB.
    result = fmincon("cost.m", np.full(30_000, 0.5), [], [], [], [], [], [], "limits.m", options, 2)
    assert result.exitflag == 1
    close(result.x, 1, 1e-6)
    close(result.hessian.diagonal()[[0, 1, -1]], [4.001, 4, 6], 1e-4)


def test_a_script(octave):
    write_files()
    done = script("""
        given = optimset('GradObj', 'on', 'GradConstr', 'on', 'Display', 'off');
        cases = {10000, optimset(given, 'Hessian', 'user-supplied', 'HessFcn', 'curvature')
                 4, optimoptions('fmincon', 'GradObj', 'on', 'GradConstr', 'on', 'Display', 'off', ...
                                 'sparse', true, 'HessianFcn', @curvature)};
        for k = 1:2
            n = cases{k, 1};
            [x, ~, flag, ~, lambda, ~, H] = fmincon(@cost, ones(n, 1) / 2, speye(n), 3 * ones(n, 1), [], [], [], [], ...
                                                    @limits, cases{k, 2}, 2);
            fprintf('%d %d %.3f %.3f %.3f\\n', flag, issparse(H), max(abs(x - 1)), full(H(1, 1)), lambda.eqnonlin(1));
        end
        given = cases{2, 2};
        for change = {{'HessianFcn', @(x, l, p) speye(3)}, {'HessianFcn', @(x) 1}, {'HessianFcn', 'absent'}, ...
                      {'GradConstr', 'off', 'JacobPattern', speye(4) > 0}, {'GradConstr', 'off', 'JacobPattern', 1}}
            options = optimoptions(given, change{1}{:});
            try
                x = fmincon(@cost, ones(4, 1) / 2, [], [], [], [], [], [], @limits, options, 2);
                fprintf('%.3f\\n', max(abs(x - 1)));
            catch problem
                disp(problem.message);
            end
        end
        """)
    large, small, shape, inputs, absent, pattern, wrong_pattern = done.stdout.splitlines()
    assert (large, small) == ("1 1 0.000 4.001 0.667", "1 0 0.000 4.001 0.667")
    assert re.search("HessianFcn.* 3 by 3; it must be 4 by 4", shape) and "HessianFcn(x, lambda) failed" in inputs
    assert absent == pattern == "0.000" and "HessianFcn is ignored" in done.stderr
    assert "JacobPattern must be 4 by 4" in wrong_pattern


def test_the_cart_pole_needs_no_derivatives(octave):
    """Ipopt, given exact derivatives, finds 58.8306."""
    done = run([*FSQP, "run", EXAMPLES / "cartpole" / "cartpole.m"])
    effort, violation = re.search(r"effort (\S+), exitflag 1, violation (\S+)", done.stdout).groups()
    assert effort == "58.831" and float(violation) <= 1e-8
