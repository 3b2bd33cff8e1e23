"""Errors on their way back from a worker, where pickle alone would lose or garble them."""

import contextlib
import pickle
import traceback
from collections.abc import Iterator
from typing import Any


def survives_pickling(error: BaseException) -> bool:
    """Pickle calls the class with ``args``, which is right only if ``__init__`` hands on its own arguments."""
    try:
        copy = pickle.loads(pickle.dumps(error))
        return type(copy) is type(error) and str(copy) == str(error)
    except Exception:
        return False


class PackedError:
    """An error as text and bytes, which any executor can carry."""

    def __init__(self, error: BaseException) -> None:
        import cloudpickle

        kind = type(error)
        self._module, self._name, self._address, self._text = kind.__module__, kind.__name__, id(kind), str(error)
        self._lineage: list[bytes] = []
        for ancestor in kind.__mro__:
            with contextlib.suppress(Exception):
                if issubclass(ancestor, BaseException):
                    self._lineage.append(cloudpickle.dumps(ancestor))
        self._frames = "".join(traceback.format_tb(error.__traceback__)).rstrip()
        self._attributes: dict[str, bytes] = {}
        numbers = {name: getattr(error, name) for name in ("errno",) if hasattr(error, name)}
        for name, value in (vars(error) | numbers | {"args": error.args}).items():
            with contextlib.suppress(Exception):
                self._attributes[name] = pickle.dumps(value)

    def unpacked(self) -> BaseException:
        kind = self._nearest_class()
        with contextlib.suppress(Exception):
            error = self._instance(kind)
            if kind.__name__ == self._name and str(error) == self._text:
                return error
        # The class is unknown here, or its text needs what could not travel.
        members = {"__str__": lambda _: self._text, "__module__": self._module}
        try:
            return self._instance(type(self._name, (kind,), members))
        except TypeError:
            return self._instance(type(self._name, (Exception,), members))

    def _nearest_class(self) -> type[BaseException]:
        # A fork has our own class at the same address. Pickled by value, it would come back as a copy.
        for kind in _descendants(BaseException):
            if (id(kind), kind.__name__) == (self._address, self._name):
                return kind
        for pickled in self._lineage:
            with contextlib.suppress(Exception):
                return pickle.loads(pickled)
        return Exception

    def _instance(self, kind: Any) -> BaseException:
        error = kind.__new__(kind)
        error.args = (self._text,)
        for name, pickled in self._attributes.items():
            with contextlib.suppress(Exception):
                setattr(error, name, pickle.loads(pickled))
        error.add_note(f"fsqp: raised in a worker, at\n{self._frames}")
        return error


def _descendants(kind: type[BaseException]) -> Iterator[type[BaseException]]:
    for child in kind.__subclasses__():
        yield child
        yield from _descendants(child)
