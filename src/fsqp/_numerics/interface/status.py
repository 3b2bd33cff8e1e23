"""The ways a run can end."""

from enum import IntEnum, StrEnum


class Status(IntEnum):
    SOLVED = 0
    LINEAR_INFEASIBLE = 1
    NONLINEAR_INFEASIBLE = 2
    ITERATION_LIMIT = 3
    LINE_SEARCH_FAILED = 4
    D0_FAILED = 5
    D1_FAILED = 6
    BAD_INPUT = 7
    NO_MOVEMENT = 8
    EQUALITY_UNMET = 9


class Grade(StrEnum):
    """The grounds on which a point counts as solved."""

    # The first-order error is within the tolerance.
    OPTIMAL = "optimal"
    # It is within a looser limit, and the steps make no more progress.
    ACCEPTABLE = "acceptable"
    # The decrease that is still predicted is within the noise or the rounding of the functions.
    NOISE = "noise"
    # One of the user's further stopping rules holds.
    RULE = "rule"


class BadInput(Exception):
    """The functions contradict what the user said of them. The run ends with `Status.BAD_INPUT` and this text."""


class Stall(Exception):
    """A step cannot go on. ``status`` ends the run unless a recovery helps."""

    def __init__(self, status: Status) -> None:
        self.status = status


MESSAGES = {
    Status.SOLVED: "Normal termination: You have obtained a solution !!",
    Status.LINEAR_INFEASIBLE: (
        "No point satisfies the bounds and the linear constraints. Check their signs and limits."
    ),
    Status.NONLINEAR_INFEASIBLE: (
        "No point was found that satisfies the nonlinear inequalities. Check their signs, or try another x0."
    ),
    Status.ITERATION_LIMIT: "The iteration limit was reached. Raise it, or start again from this x.",
    Status.LINE_SEARCH_FAILED: (
        "The line search found no acceptable step. Check the gradients, and that the functions are smooth; "
        "if they are noisy, state the option noise."
    ),
    Status.D0_FAILED: (
        "The quadratic program for the search direction d0 failed. Check that the problem is bounded, "
        "and scale the variables and functions to be of order 1."
    ),
    Status.D1_FAILED: (
        "The quadratic program for the feasible direction d1 failed. "
        "Scale the variables and functions to be of order 1."
    ),
    Status.NO_MOVEMENT: (
        "Two successive iterates are numerically the same. Check the gradients, scale the variables, "
        "or loosen the tolerance."
    ),
    Status.EQUALITY_UNMET: (
        "A nonlinear equality could not be met. Check that it has a solution, loosen its tolerance, or try another x0."
    ),
}
UNBOUNDED = (
    "The problem seems to be unbounded: the objective keeps falling, and no bound or constraint stops it. "
    "Check its sign, and add what is missing."
)
UNCONFIRMED_KINK = (
    "No step leads lower, but no solution can be confirmed: {}, and the method needs smooth functions. "
    "Write each branch of an abs, max or min as an objective or a constraint of its own."
)
AT_KINK = "x is at a kink, where gradients prove nothing, but runs from both sides came back to its level."
STOPPED_BY_CALLBACK = "The callback stopped the run before it converged. Start again from this x to go on."
