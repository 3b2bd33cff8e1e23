"""A better Hessian from steps that a run has taken already, at no cost in evaluations.

BFGS holds exactly only to the last step, and blurs what the earlier ones showed. This fits them all at once.
"""

import numpy as np

from fsqp._arrays import TINY, Array, row_norms

# A step's change in the gradient is off by about 4 times its distance from x, in scales, since the curvature varies,
VARIATION = 4.0
# and by 3e-7 over its length, in scales, since the gradients have errors.
GRADIENT_ERROR = 3e-7
# A fit may lower the curvature along a direction to this part.
LEAST_CURVATURE = 0.05
# The second fit measures its change in the metric of the first.
FITS = 2


def fitted_hessian(hessian: Array, x: Array, scales: Array, secants: Array) -> Array:
    """The Hessian at x. ``secants[k]`` holds the start and the end of a step, and the Lagrangian's change in gradient.

    In variables in which ``hessian`` is I, the symmetric change D minimises
    ``|D|^2 + sum_k |(I + D) s_k - y_k|^2 / (e_k |s_k|)^2``, where e_k is step k's relative error.
    """
    starts, ends, changes = secants.transpose(1, 0, 2)
    steps = ends - starts
    distances = (np.abs((starts + ends) / 2 - x) / scales).max(axis=1)
    errors = VARIATION * distances + GRADIENT_ERROR / ((np.abs(steps) / scales).max(axis=1) + TINY)
    for _ in range(FITS):
        try:
            root = np.linalg.cholesky(hessian)
            s, y = steps @ root, np.linalg.solve(root, changes.T).T
            weights = 1 / (errors * row_norms(s) + TINY)[:, None]
            s, misfits = s * weights, (y - s) * weights
            # The minimum solves the Lyapunov equation (S'S + I) D + D (S'S + I) = S'E + E'S.
            values, vectors = np.linalg.eigh(s.T @ s)
            right = (s @ vectors).T @ (misfits @ vectors)
            curvatures, axes = np.linalg.eigh(np.eye(x.size) + (right + right.T) / (values[:, None] + values + 2))
        except np.linalg.LinAlgError:
            # It is too nearly singular to serve as a metric, and stays as it is.
            break
        # A QP needs positive curvature, also where the Lagrangian has none.
        root = root @ vectors @ axes * np.sqrt(np.maximum(np.abs(curvatures), LEAST_CURVATURE))
        hessian = root @ root.T
    return hessian
