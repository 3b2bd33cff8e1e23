"""The call of tune_pid.m from Python, with the same .m files running in two Octave sessions."""

from pathlib import Path

from fsqp import addpath, fsqp

mode = 200
iprint = 1
nf = 4
nineqn = 4
bl = [0, 0.01, 0]
bu = [20, 20, 20]
x0 = [6, 5, 0.5]

if __name__ == "__main__":
    addpath(Path(__file__).parent)
    x, f, g, lambda_, info = fsqp(mode, iprint, "load_error", "robustness", "", "",
                                  nf, nineqn, nineqn, 0, 0,
                                  100, 0, 1e10, bl, bu, x0, 1e-5, 0, workers=2)  # fmt: skip
