"""truss.m, line by line. Its functions stay in their .m files."""

from pathlib import Path

import numpy as np

import fsqp
from fsqp.toolbox import fmincon, optimoptions

fsqp.addpath(Path(__file__).parent)

x0 = 20 * np.ones((1, 10))
lb = 0.1 * np.ones((1, 10))
options = optimoptions("fmincon", "Algorithm", "sqp", "Display", "final")
result = fmincon("truss_weight", x0, [], [], [], [], lb, [], "truss_limits", options)
areas, weight, exitflag, *_ = result

print(f"weight {weight:.2f}, exitflag {exitflag}")
print("areas", *(f"{area:.2f}" for area in areas.flat))

try:
    from matplotlib import pyplot
except ImportError:
    print("Install matplotlib to see the run.")
else:
    fsqp.plot(result)
    pyplot.show()
