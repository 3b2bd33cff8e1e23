"""A cantilever truss of 30 aluminium bars, under limits on stress, buckling, sag and the first natural frequency.

One simulation gives the mass and every limit. The first request, 40 Hz, cannot be met, and the result says what can.
"""

from typing import NamedTuple

import numpy as np
from scipy.linalg import eigh
from scipy.optimize import NonlinearConstraint

import fsqp

BAYS, MODULUS, DENSITY, LOAD, PAYLOAD = 6, 7e10, 2700.0, 2e4, 100.0
NODES = np.array([(bay, level) for bay in range(BAYS + 1) for level in (0.0, 1.0)])
KINDS = {"bottom": (0, 2), "top": (1, 3), "post": (2, 3), "rising": (0, 3), "falling": (1, 2)}
BARS = {f"{kind} {bay + 1}": (2 * bay + a, 2 * bay + b) for bay in range(BAYS) for kind, (a, b) in KINDS.items()}
ENDS = np.array(list(BARS.values()))
# Row k of INCIDENCE is -1 at bar k's first node and 1 at its second. The first two nodes are fixed to the wall.
INCIDENCE = np.eye(len(NODES))[ENDS[:, 1]] - np.eye(len(NODES))[ENDS[:, 0]]
LENGTHS = np.linalg.norm(INCIDENCE @ NODES, axis=1)
STRETCH = (INCIDENCE[:, 2:, None] * (INCIDENCE @ NODES / LENGTHS[:, None])[:, None]).reshape(len(BARS), -1)
TIP = -3
START = np.full(len(BARS), 20.0)


class Response(NamedTuple):
    mass: float  # kg
    stress: np.ndarray  # MPa
    buckling: np.ndarray  # the compressive force over Euler's load
    sag: float  # mm
    frequency: float  # Hz


def simulate(areas):
    """The areas are in square centimetres. The bars are tubes, with a second moment of 0.4 area^2."""
    areas = 1e-4 * areas
    stiffness = STRETCH.T @ ((MODULUS * areas / LENGTHS)[:, None] * STRETCH)
    moves = np.linalg.solve(stiffness, -LOAD * np.eye(len(stiffness))[TIP])
    stress = MODULUS / LENGTHS * (STRETCH @ moves)
    masses = DENSITY * areas * LENGTHS
    at_nodes = np.abs(INCIDENCE[:, 2:]).T @ masses / 2
    at_nodes[-2] += PAYLOAD
    lowest = eigh(stiffness, np.diag(np.repeat(at_nodes, 2)), eigvals_only=True, subset_by_index=(0, 0))[0]
    buckling = -stress * LENGTHS**2 / (np.pi**2 * MODULUS * 0.4 * areas)
    return Response(masses.sum(), stress / 1e6, buckling, -1e3 * moves[TIP], lowest**0.5 / (2 * np.pi))


def design(hertz, start=START, simulate=simulate, **options):
    """The lightest truss whose first frequency is at least this."""
    run = fsqp.cached(simulate)
    limits = {
        "stress": NonlinearConstraint(lambda x: run(x).stress, -120, 120),
        "buckling": NonlinearConstraint(lambda x: run(x).buckling, -np.inf, 1),
        "sag": NonlinearConstraint(lambda x: run(x).sag, -np.inf, 40),
        "frequency": NonlinearConstraint(lambda x: run(x).frequency, hertz, np.inf),
    }
    names = {"variable_names": list(BARS), "constraint_names": list(limits)}
    return fsqp.minimize(
        lambda x: run(x).mass, start, bounds=[(0.2, 30)], constraints=list(limits.values()), **names, **options
    )


if __name__ == "__main__":
    nearest = design(40)
    print(nearest.message, end="\n\n")
    print(fsqp.report(design(np.floor(nearest.constr[-1]), nearest.x)))
