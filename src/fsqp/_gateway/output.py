"""What the gateway returns."""

from typing import Any, NamedTuple

from fsqp._arrays import Array


class Details(dict[str, Any]):
    """A dict whose keys are also attributes."""

    def __getattr__(self, name: str) -> Any:
        try:
            return self[name]
        except KeyError:
            raise AttributeError(name) from None


class Output(NamedTuple):
    x: Array
    f: Array
    g: Array
    lambda_: Array
    info: int


class FullOutput(NamedTuple):
    x: Array
    f: Array
    g: Array
    lambda_: Array
    info: int
    details: Details
