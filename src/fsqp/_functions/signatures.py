"""The parameters of a user's function."""

import inspect
import sys
from collections.abc import Callable
from typing import Any


def parameters(function: Callable[..., Any]) -> list[inspect.Parameter]:
    """Raises ValueError for a function that does not tell them, as some compiled ones do not."""
    if sys.version_info >= (3, 14):
        from annotationlib import Format

        # By default annotations are evaluated, which fails for a type that is imported only under TYPE_CHECKING.
        signature = inspect.signature(function, annotation_format=Format.FORWARDREF)
    else:
        signature = inspect.signature(function)
    return list(signature.parameters.values())
