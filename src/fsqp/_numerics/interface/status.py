"""The ways a run can end."""

from enum import Enum, IntEnum, StrEnum


class Status(IntEnum):
    """FFSQP's info codes. Some stand for several exits."""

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


class Exit(Enum):
    """Why a run has ended, or why a step cannot go on."""

    SOLVED = "solved"
    # Phase 1 has come to a point that meets the inequalities.
    GOAL_REACHED = "goal reached"
    LINEAR_INFEASIBLE = "linear rows infeasible"
    NONLINEAR_INFEASIBLE = "inequalities infeasible"
    ITERATION_LIMIT = "iteration limit"
    STOPPED = "stopped by an observer"
    OUT_OF_BUDGET = "out of budget"
    LINE_SEARCH_FAILED = "line search failed"
    NO_DIRECTION = "no search direction"
    UNBOUNDED = "unbounded"
    NO_FEASIBLE_DIRECTION = "no feasible direction"
    BAD_INPUT = "bad input"
    NO_MOVEMENT = "no movement"
    EQUALITY_UNMET = "equality unmet"
    # The interior step has not met the constraints, but x is no stationary point of their violation.
    FEASIBILITY_STALLED = "search for feasibility stalled"

    @property
    def status(self) -> Status:
        return _SHARED_STATUS[self] if self in _SHARED_STATUS else Status[self.name]


_SHARED_STATUS = {
    Exit.GOAL_REACHED: Status.SOLVED,
    Exit.STOPPED: Status.ITERATION_LIMIT,
    Exit.OUT_OF_BUDGET: Status.ITERATION_LIMIT,
    Exit.FEASIBILITY_STALLED: Status.LINE_SEARCH_FAILED,
    Exit.NO_DIRECTION: Status.D0_FAILED,
    Exit.UNBOUNDED: Status.D0_FAILED,
    Exit.NO_FEASIBLE_DIRECTION: Status.D1_FAILED,
}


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
    """The functions contradict what the user said of them. The run ends with `Exit.BAD_INPUT` and this text."""


class Stall(Exception):
    """A step cannot go on. The run ends by ``exit`` unless a remedy helps."""

    def __init__(self, exit: Exit) -> None:
        self.exit = exit


_INTEGRATOR = (
    "An adaptive integrator, such as solve_ivp or ode45, makes small jumps: tighten its tolerances, "
    "or give its relative tolerance as the option noise."
)
MESSAGES = {
    Exit.SOLVED: "Normal termination: You have obtained a solution !!",
    Exit.LINEAR_INFEASIBLE: ("No point satisfies the bounds and the linear constraints. Check their signs and limits."),
    Exit.NONLINEAR_INFEASIBLE: (
        "No point was found that satisfies the nonlinear inequalities. Check their signs, or try another x0."
    ),
    Exit.ITERATION_LIMIT: "The iteration limit was reached. Raise it, or start again from this x.",
    Exit.LINE_SEARCH_FAILED: (
        "The line search found no acceptable step. Check the gradients, and that the functions are smooth; "
        f"if they are noisy, state the option noise. {_INTEGRATOR}"
    ),
    Exit.NO_DIRECTION: (
        "The quadratic program for the search direction d0 failed. Check that the problem is bounded, "
        "and scale the variables and functions to be of order 1."
    ),
    Exit.NO_FEASIBLE_DIRECTION: (
        "The quadratic program for the feasible direction d1 failed. "
        "Scale the variables and functions to be of order 1."
    ),
    Exit.NO_MOVEMENT: (
        "Two successive iterates are numerically the same. Check the gradients, scale the variables, "
        "or loosen the tolerance."
    ),
    Exit.EQUALITY_UNMET: (
        "A nonlinear equality could not be met. Check that it has a solution, loosen its tolerance, or try another x0."
    ),
    Exit.FEASIBILITY_STALLED: (
        "The search for a point that meets the constraints has stalled, although their violation could still fall. "
        "So there may well be such a point. Check the gradients and that the functions are smooth, or start again "
        "from this x or another."
    ),
    Exit.UNBOUNDED: (
        "The problem seems to be unbounded: the objective keeps falling, and no bound or constraint stops it. "
        "Check its sign, and add what is missing."
    ),
    Exit.STOPPED: "The callback stopped the run before it converged. Start again from this x to go on.",
}
NEAREST = (
    "No point was found that satisfies the nonlinear inequalities. x comes nearest while it keeps those that x0 met."
)
UNCONFIRMED_KINK = (
    "No step leads lower, but no solution can be confirmed: {}, and the method needs smooth functions. "
    f"Write each branch of an abs, max or min as an objective or a constraint of its own. {_INTEGRATOR}"
)
AT_KINK = "x is at a kink, where gradients prove nothing, but runs from both sides came back to its level."
