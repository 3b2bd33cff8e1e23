"""How large a problem may be. Each function gives the reason for a refusal, or None."""

import math

# The dense steps hold several n by n matrices, and one gradient for every function.
MAX_DENSE_VARIABLES = 5_000
MAX_GRADIENT_ENTRIES = 100_000_000
MAX_FUNCTIONS = 5_000_000
# The sparse step needs about 1 kB for each variable or function, and 150 bytes for each nonzero, besides its factors.
MAX_VARIABLES = 2_000_000
MAX_NONZEROS = 20_000_000


def size_complaint(variables: int, functions: int) -> str | None:
    """For the dense steps."""
    if variables > MAX_DENSE_VARIABLES:
        return f"{variables:,} variables are more than the limit of {MAX_DENSE_VARIABLES:,}: the method is dense"
    if functions > MAX_FUNCTIONS or functions * variables > MAX_GRADIENT_ENTRIES:
        allowed = min(MAX_FUNCTIONS, MAX_GRADIENT_ENTRIES // max(variables, 1))
        return (
            f"{functions:,} objectives and constraints are more than the limit of {allowed:,} "
            f"for {variables:,} variables: the method is dense"
        )
    return None


def sparse_size_complaint(variables: int, functions: int) -> str | None:
    """For any step."""
    if variables > MAX_VARIABLES:
        return f"{variables:,} variables are more than the limit of {MAX_VARIABLES:,}"
    if functions > MAX_FUNCTIONS:
        return f"{functions:,} objectives and constraints are more than the limit of {MAX_FUNCTIONS:,}"
    return None


def nonzeros_complaint(count: int, shape: tuple[int, ...]) -> str | None:
    """For one matrix, in either orientation. One that the dense steps can hold is never refused."""
    fits_dense = min(shape, default=1) <= MAX_DENSE_VARIABLES and math.prod(shape) <= MAX_GRADIENT_ENTRIES
    if count <= MAX_NONZEROS or fits_dense:
        return None
    return f"{count:,} nonzeros are more than the limit of {MAX_NONZEROS:,}"
