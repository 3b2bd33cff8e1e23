"""The first stage of the port: the script is Python, and the functions are still the .m files."""

from pathlib import Path

import numpy as np
from scipy.io import loadmat

import fsqp

HERE = Path(__file__).parent
data = loadmat(HERE / "motor.mat", squeeze_me=True)
PLANT = [data["pole"], data["gain"]]
WANTED = 1 - np.exp(-np.arange(30) / 3)
UMAX = 2
bl, bu, x0 = [0, 0], [10, 1], [1, 0.1]


def set_up_octave():
    fsqp.addpath(HERE, HERE / "lib")
    # These two were rows. As 1-D arrays they would arrive as columns.
    fsqp.octave.set_global("PLANT", np.atleast_2d(PLANT))
    fsqp.octave.set_global("WANTED", np.atleast_2d(WANTED))
    fsqp.octave.set_global("UMAX", UMAX)


def tune(obj, constr):
    x, f, _, _, info = fsqp.fsqp(100, 0, obj, constr, "", "", 1, 5, 5, 0, 0, 200, 0, 1e10, bl, bu, x0, 1e-8, 0)
    print(f"info {info}: kp = {x[0]:.4f}, ki = {x[1]:.4f}, cost {f[0]:.5f}")


if __name__ == "__main__":
    set_up_octave()
    tune("obj", "constr")
