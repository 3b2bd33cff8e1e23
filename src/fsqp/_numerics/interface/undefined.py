"""NaNs that tell why a value is missing. Copies keep their bits, so they pass through workers and pipes.

matlab/private/fsqp_real.m and fsqp_forgiving.m make the same ones.
"""

import numpy as np

from fsqp._arrays import Array, Mask

COMPLEX, FAILED = np.array([0x7FF8_0000_0000_0C01, 0x7FF8_0000_0000_0C02], dtype=np.uint64).view(float).tolist()


def is_marked(values: Array, mark: float) -> Mask:
    return np.ascontiguousarray(values).view(np.uint64) == np.float64(mark).view(np.uint64)


class UndefinedStart(ValueError):
    """The function ``label`` fails wherever the run could start."""

    def __init__(self, message: str, label: str = "") -> None:
        super().__init__(message)
        self.label = label
