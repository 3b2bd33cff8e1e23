"""lowpass.m, line by line."""

import numpy as np

from fsqp.toolbox import fminimax, optimoptions

w = np.pi * np.r_[np.linspace(0, 0.3, 60), np.linspace(0.45, 1, 110)]
wanted = w <= 0.3 * np.pi


def deviation(a: np.ndarray) -> np.ndarray:
    return np.cos(np.outer(w, np.arange(11))) @ a - wanted


options = optimoptions("fminimax", "MinAbsMax", w.size, "Display", "off")
a, _, ripple, exitflag, *_ = fminimax(deviation, np.zeros(11), [], [], [], [], [], [], [], options)

taps = np.r_[a[:0:-1] / 2, a[0], a[1:] / 2]
print(f"ripple {ripple:.6f}, exitflag {exitflag}")
print("taps", *(f"{tap:.4f}" for tap in taps))
