"""fseminf from Python: its answers hold between the samples."""

import numpy as np
import pytest
from numpy import cos, pi, sin
from support import close, write

from fsqp.toolbox import fseminf

pytestmark = pytest.mark.filterwarnings("error")
OFF = {"Display": "off"}


def sampled(K, spacings, ends, obeys=True):
    """K(x, w...) over [0, end] along each axis, as the colon operator would sample it."""

    def seminfcon(x, S):
        if np.isnan(S[0, 0]) or not obeys:
            S = np.array([spacings])
        axes = [np.arange(int(end / step + 1e-10) + 1) * step for step, end in zip(S[0], ends, strict=False)]
        return [], [], K(x, *np.meshgrid(*axes, sparse=True)), S

    return seminfcon


def ball(x, u, v):
    return (x[0] * cos(u) + x[1] * sin(u)) * sin(v) + x[2] * cos(v) - 1


def error_of_cubic(x, w):
    """The best cubic for t^4 on [-1, 1] is off by 1/8."""
    return np.abs((w - 1) ** 4 - np.polyval(x[:4], w - 1)) - x[4]


# The weights of the linear objective, K, the spacings, the ends of w, and the minimum.
CASES = {
    "disc": ([-1, -2], lambda x, w: x[0] * cos(w) + x[1] * sin(w) - 1, [0.2, 0], [pi], -(5**0.5)),
    "Chebyshev": ([0, 0, 0, 0, 1], error_of_cubic, [0.05, 0], [2], 1 / 8),
    "ball": ([-1, -2, -3], ball, [0.2, 0.2], [2, 1.4], -(14**0.5)),
}


@pytest.mark.parametrize("obeys", [True, False], ids=["obeys S", "ignores S"])
@pytest.mark.parametrize("name", CASES)
def test_the_answer_holds_on_a_grid_100_times_finer(name, obeys):
    weights, K, spacings, ends, least = CASES[name]
    found = fseminf(lambda x: x @ weights, np.zeros(len(weights)), 1, sampled(K, spacings, ends, obeys), **OFF)
    assert found.exitflag == 1 and ("ignores S" in found.output.message) != obeys
    assert sampled(K, spacings, ends)(found.x, np.array([spacings]) / 100)[2].max() < 1e-7
    close(found.fval, least, 1e-7)


@pytest.mark.parametrize(
    ("K", "end", "least"),
    [
        (lambda x, w: w - x, pi, pi),
        (lambda x, w: np.exp(-(((w - 0.353) / 0.005) ** 2)) - x, 1, 1),
        (lambda x, w: 1e-9 * (sin(7 * w) - x), 1, 1),
    ],
    ids=["beyond the last sample", "narrower than the grid", "small numbers"],
)
def test_a_peak_that_the_first_grid_misses(K, end, least):
    close(fseminf(lambda x: x, 0, 1, sampled(K, [0.1, 0], [end]), **OFF).x, least, 1e-7)


def test_multipliers_a_dict_and_each_exit_flag():
    disc = sampled(*CASES["disc"][1:4])

    def capped(x, S):
        return x[0] - 0.6, *disc(x, S)[1:]

    found = fseminf({"objective": lambda x: -x.sum(), "x0": [0, 0], "ntheta": 1, "seminfcon": capped, "options": OFF})
    close([*found.x, *found.lambda_.ineqnonlin], [0.6, 0.8, 0.25], 1e-3)
    assert fseminf(lambda x: x[1], [0, 0], 1, disc, **OFF).exitflag == -3
    assert fseminf(lambda x: x[1], [0, 0], 1, disc, [0, -1], -1.0001, **OFF).exitflag == -2
    assert fseminf(lambda x: np.sum((x - [2, 3]) ** 4), [0, 0], 1, disc, MaxIter=1, **OFF).exitflag == 0
    assert fseminf(lambda x: -x.sum(), [0, 0], 1, disc, OutputFcn=lambda *_: True, **OFF).exitflag == -1
    assert fseminf(lambda x: np.abs(x - 0.3).max() + abs(x[0] - x[1]), [0, 0.1], 1, disc, **OFF).exitflag in (1, 4)
    with pytest.raises(TypeError, match=r"seminfcon must return \[c, ceq, K1, K2, S\]"):
        fseminf(lambda x: x[1], [0, 0], 2, disc)


def test_the_options_for_simulations_last_through_every_round():
    disc, options = sampled(*CASES["disc"][1:4]), {"workers": 2, "journal": "disc.journal", "nan_on": True} | OFF
    for _ in range(2):
        close(fseminf(lambda x: -x[0] - 2 * x[1], [0, 0], 1, disc, **options).fval, -(5**0.5), 1e-7)


def test_seminfcon_in_an_m_file(octave):
    text = "if isnan(S(1)), S = [0.3 0]; end\nc = []; ceq = []; K = sin(0:S(1):3) - x;\n"
    write("waves.m", f"function [c, ceq, K, S] = waves(x, S)\n{text}end\n")
    close(fseminf(lambda x: x, 0, 1, "waves", **OFF).x, 1, 1e-7)
