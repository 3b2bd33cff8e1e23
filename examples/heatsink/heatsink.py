"""The lightest heat sink that stays below 70 °C, through an external program that prints 6 digits."""

import subprocess
import sys
import tempfile
from functools import cache
from pathlib import Path

from scipy.optimize import NonlinearConstraint

import fsqp

SIMULATOR = Path(__file__).with_name("simulator.py")


# The objective and the constraint are asked at each point in turn, so one run serves both.
@cache
def simulate(thickness: float, height: float, gap: float) -> dict[str, float]:
    with tempfile.TemporaryDirectory() as folder:
        deck = Path(folder, "deck.txt")
        deck.write_text(f"thickness = {thickness:.17g}\nheight = {height:.17g}\ngap = {gap:.17g}\n")
        output = subprocess.run([sys.executable, "-S", SIMULATOR, deck], capture_output=True, text=True, check=True)
    return {name: float(value) for name, value in map(str.split, output.stdout.splitlines())}


result = fsqp.minimize(
    lambda x: simulate(*x)["mass"],
    # In metres.
    x0=[2e-3, 0.06, 8e-3],
    bounds=[(1e-4, 5e-3), (0.01, 0.1), (2e-3, 0.03)],
    constraints=NonlinearConstraint(lambda x: simulate(*x)["temperature"], 0, 70),
    nan_on=subprocess.CalledProcessError,
)

if __name__ == "__main__":
    print(result.message)
    print("fins {:.3f} mm thick, {:.1f} mm high and {:.2f} mm apart".format(*(1e3 * result.x)))
    print(f"{1e3 * result.fun:.2f} g at {result.constr[0]:.3f} °C, after {simulate.cache_info().misses} simulations")
