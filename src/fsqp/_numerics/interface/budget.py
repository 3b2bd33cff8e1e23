"""How a runner ends a run that has used up its evaluations or its time."""


class BudgetSpent(BaseException):
    """Raised in place of a call at a new point. The text names the budget. Calls at earlier points still pass.

    Like Ctrl-C it is no `Exception`: a check that skipped it would leave a point unchecked and call it solved.
    """
