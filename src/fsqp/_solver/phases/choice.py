"""Whether a problem gets the sparse interior step, or the dense SQP steps."""

from fsqp._numerics.interface.limits import size_complaint
from fsqp._numerics.interface.problem import Method, Options, Problem

# From this many variables on, the interior step is several times quicker than dense QPs.
LEAST_VARIABLES = 300
# Given Hessians, which only that step uses, it is so from here on.
LEAST_VARIABLES_WITH_HESSIANS = 100
# Gradients are sparse if they have at most this part of n (n + rows) nonzeros. So a few dense rows are allowed.
MOST_DENSITY = 0.05
# Up to this many variables, the dense steps are quick enough to take over where the interior step has failed.
MOST_VARIABLES_TO_HAND_OVER = 500


def starts_sparse(problem: Problem, options: Options) -> bool:
    """What can be told before a function is called. The dense steps still take over if the gradients prove dense."""
    n, objective = problem.x0.size, problem.objective
    if options.method is not Method.CORRECTED or options.sparse is not None:
        return bool(options.sparse)
    if size_complaint(n, problem.region.row_lower.size):
        return True
    if options.keep_feasible and objective and objective.gradient is None:
        # Close to the limits, feasible probes for differences need a dense QP.
        return False
    has_hessians = problem.hessian or any(source.hessian for source in problem.sources)
    return n >= (LEAST_VARIABLES_WITH_HESSIANS if has_hessians else LEAST_VARIABLES)


def is_better_dense(options: Options, variables: int, rows: int, nonzeros: int) -> bool:
    is_dense = nonzeros > MOST_DENSITY * variables * (variables + rows)
    return is_dense and options.sparse is None and not size_complaint(variables, rows)


def may_hand_over(options: Options, variables: int, rows: int) -> bool:
    return options.sparse is None and variables <= MOST_VARIABLES_TO_HAND_OVER and not size_complaint(variables, rows)
