"""What libraries ask of MATLAB before they call a solver."""

import sys

import pytest
from m_scripts import script
from support import ROOT, close, gateway, m_function, run, write

import fsqp

pytestmark = pytest.mark.usefixtures("octave", "plain_user")

QUESTIONS = """
    warning('off', 'Octave:missing-dependency');
    o = optimset('Display', 'off'); assert(isempty(o.GradObj) && isempty(o.Hessian) && isempty(o.TolConSQP));
    o = optimset(optimset(o, 'maxit', 7), optimset('TolX', 1, 'OutputFcn', {@sin}));
    assert({o.Display, o.MaxIter, o.TolX, optimget(o, 'TolCon', 2)}, {'off', 7, 1, 2});
    assert(isempty(optimset('fminsearch').GradObj) && optimset(@fminbnd).MaxIter > 0);
    o = optimset('TolConSQP', 1, 'TolProjCGAbs', 1, 'RelLineSrchBndDuration', 1, 'TolFunLP', 1);
    assert(optimget(o, 'TolConSQP'), 1); assert(optimoptions('intlinprog', 'TolFunLP', 1).LPOptimalityTolerance, 1);

    assert(version('-release'), '2024a'); assert(version(), OCTAVE_VERSION());
    assert(~verLessThan('matlab', '8.4') && verLessThan('MATLAB', '99') && ~verLessThan('optim', '6.2.1'));
    assert(license('test', 'Optimization_Toolbox') && ~license('test', 'signal_toolbox'));
    assert(~verLessThan('Octave', '5'));
    v = ver; assert(any(strcmp({v.Name}, 'Optimization Toolbox')) && strcmp(v(1).Name, 'Octave'));
    v = ver('optim'); assert(v.Name, 'Optimization Toolbox'); v = ver('matlab'); assert(isempty([v.Version]));

    o = optimoptions('fmincon', 'Display', 'off');
    assert(isa(o, 'optim.options.Fmincon') && isa(o, 'optim.options.SolverOptions'));
    assert(~isa(o, 'optim.options.Linprog'));
    assert(isprop(o, 'Display') && ~isprop(o, 'Nothing') && any(strcmp(properties(o), 'MaxIterations')));
    assert(fmincon(@(x) (x - 2)^2, 0, 1, 1, [], [], [], [], [], o), 1, 1e-6);

    assert(fminbnd(@(x, a, b) (x - a - b)^2, 0, 9, [], 1, 2), 3, 1e-4); assert(fzero('x - P1', 0, [], 3), 3, 1e-6);
    assert(fminunc('bowl', 0, optimset('TolX', 1e-9), 3), 3, 1e-4); assert(fsolve(@(x, a) x - a, 0, [], 3), 3, 1e-4);
    banana = @(x) 100 * (x(2) - x(1)^2)^2 + (1 - x(1))^2;
    o = optimoptions('fminunc'); o.MaxIterations = 2; [~, ~, flag, output] = fminunc(banana, [-1 2], o);
    assert([flag, output.iterations], [0 2]);
    o = optimoptions(@fsolve, 'AutoScaling', 'on'); o.MaxIterations = 2;
    [~, ~, flag, output] = fsolve(@(x) exp(x) - 1e-3, 9, o); assert([flag, output.iterations], [0 2]);

    assert(checkGradients(@(x) deal(x' * x, 2 * x), [0; 0]) && ~checkGradients(@(x) deal(x' * x, x), [0; 0]));
    assert(checkGradients(@(x) deal(x(1)^2, [], [2 * x(1); 1], []), [1 2], IsConstraint=true), [false true]);
"""
BOWL = "function y = bowl(x, a)\ny = (x - a)^2;\nend\n"


def test_in_a_script():
    done = script(f"clear all\n{QUESTIONS}\ndisp ok\n{BOWL}")
    assert (done.stdout, done.stderr) == ("ok\n", "")


def test_in_a_function_called_from_python(capsys):
    write(
        "obj.m",
        f"function y = obj(x, j)\npersistent p; if isempty(p), p = 1;\n{QUESTIONS}\nend\ny = (x - 2)^2;\nend\n{BOWL}",
    )
    try:
        close(gateway("obj", [0]).x, [2], 1e-6)
    finally:
        fsqp.octave.close()
    assert capsys.readouterr().err == ""


def test_octaves_own_solvers_and_packages_take_our_optimset(packages):
    done = script("""
        o = optimset('AutoScaling', 'on', 'TolX', 1e-8);
        printf('%.2f ', fminsearch(@(x) (x - 1)^2, 0, o), lsqnonneg(1, 2, [], o), fsolve(@(x) x - 3, 0, o));
        pkg load optim
        printf('%.2f', nonlin_min(@(x) x^2, 5, optimset('lbound', 4))); assert(ver('optim').Name, 'optim');
    """)
    assert (done.stdout, done.stderr) == ("1.00 2.00 3.00 4.00", "")


@pytest.mark.parametrize(("names", "printed"), [("'TolX', []", "on\n"), ("'GradObj', []", "MATLAB's\n")])
def test_in_matlab_optimset_is_replaced_only_if_it_lacks_the_toolboxs_names(names, printed):
    m_function(
        "like/exist.m", "y = ~strcmp(varargin{1}, 'OCTAVE_VERSION') * builtin('exist', varargin{:});", "varargin"
    )
    m_function("like/optimset.m", f"y = struct({names}); if nargin, y.GradObj = 'MATLAB''s'; end", "varargin")
    text = f"addpath('{ROOT}/matlab/toolbox'); addpath like; clear all; o = optimset('GradObj', 'on'); disp(o.GradObj)"
    assert (
        run(["octave-cli", "--no-history", write("main.m", text)], env={"FSQP_PYTHON": sys.executable}).stdout
        == printed
    )
