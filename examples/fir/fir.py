"""An equiripple low-pass FIR filter by minimax, beside the one from the Remez exchange."""

import numpy as np
from scipy.signal import remez

import fsqp

TAPS = 31
PASS_EDGE, STOP_EDGE = 0.2, 0.26

frequencies = np.concatenate((np.linspace(0, PASS_EDGE, 1000), np.linspace(STOP_EDGE, 0.5, 1200)))
wanted = frequencies <= PASS_EDGE
# A symmetric filter's amplitude is a cosine series in its centre tap and the taps to one side.
cosines = np.cos(2 * np.pi * np.outer(frequencies, np.arange(TAPS // 2 + 1)))
cosines[:, 1:] *= 2


def ripple(half: np.ndarray) -> np.ndarray:
    return cosines @ half - wanted


result = fsqp.minimax(ripple, np.zeros(TAPS // 2 + 1), jac=lambda half: cosines, absolute=True)
taps = np.concatenate((result.x[:0:-1], result.x))
remez_taps = remez(TAPS, [0, PASS_EDGE, STOP_EDGE, 0.5], [1, 0], grid_density=256)

if __name__ == "__main__":
    print(f"largest ripple by minimax  {result.fun:.7f}, reached at {np.count_nonzero(result.weights)} frequencies")
    print(f"largest ripple by remez    {np.abs(ripple(remez_taps[TAPS // 2 :])).max():.7f}")
    print(f"largest difference in taps {np.abs(taps - remez_taps).max():.1e}")
