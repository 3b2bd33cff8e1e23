"""``fsqp.cached``: one simulation at each point, for the objective and the constraints together."""

import functools
import threading
import weakref
from collections import OrderedDict
from collections.abc import Callable, Hashable
from typing import Any, ParamSpec, TypeVar

import numpy as np

_Arguments = ParamSpec("_Arguments")
_Result = TypeVar("_Result")

# The solver may ask for the constraints at all 2 n probes of a central gradient before it asks for the objective. So a
# cache holds that many points, and these more for trial points and checks,
SPARE_POINTS = 64
# but at most this many, since a simulation's result may be large.
MOST_POINTS = 1024

_caches: "weakref.WeakSet[_Cache]" = weakref.WeakSet()
_caches_lock = threading.Lock()


def cached(simulate: Callable[_Arguments, _Result]) -> Callable[_Arguments, _Result]:
    """Return a function that calls ``simulate`` once for each point, and gives the same result when asked again.

    Use it where one simulation gives the objective and the constraints::

        run = fsqp.cached(simulate)
        fsqp.minimize(lambda x: run(x).mass, x0, constraints={"type": "ineq", "fun": lambda x: run(x).margins})

    Further arguments count as part of the point. An error is remembered like a result. Every solve forgets what was
    remembered, when it starts and when it ends, so data that ``simulate`` reads may change between solves.
    It works with ``workers``, and as a decorator.
    """
    if not callable(simulate):
        raise TypeError(f"cached needs a function, not {type(simulate).__name__}")
    cache = _Cache()

    @functools.wraps(simulate, updated=())
    def shared(*arguments: _Arguments.args, **keywords: _Arguments.kwargs) -> _Result:
        return cache.result(simulate, arguments, keywords)

    return shared


def forget_cached() -> None:
    """Empty every cache of this process."""
    if _caches:
        with _caches_lock:
            caches = list(_caches)
        for cache in caches:
            cache.clear()


class _Cache:
    def __init__(self) -> None:
        # Each entry holds a result, an error or None, and the arguments, which keep the ids in its key from reuse.
        self._entries: OrderedDict[Hashable, tuple[Any, Exception | None, Any]] = OrderedDict()
        with _caches_lock:
            _caches.add(self)

    def __reduce__(self) -> tuple[type["_Cache"], tuple[()]]:
        return _Cache, ()

    def clear(self) -> None:
        self._entries = OrderedDict()

    def result(self, simulate: Callable[..., Any], arguments: tuple[Any, ...], keywords: dict[str, Any]) -> Any:
        # Threads need no lock here: each works at a point of its own, and each operation on the entries is atomic.
        entries, given = self._entries, (arguments, keywords)
        key = _frozen(given)
        if (entry := entries.pop(key, None)) is None:
            try:
                entry = _copied(simulate(*arguments, **keywords)), None, given
            except Exception as error:
                entry = None, error, given
        entries[key] = entry
        variables = max((one.size for one in arguments if isinstance(one, np.ndarray)), default=len(arguments))
        if len(entries) > min(2 * variables + SPARE_POINTS, MOST_POINTS):
            entries.popitem(last=False)
        if entry[1] is not None:
            raise entry[1]
        return _copied(entry[0])


def _frozen(value: Any) -> Hashable:
    """A key that tells arrays and containers apart by their contents."""
    if isinstance(value, np.ndarray):
        return value.dtype.str, value.shape, value.tobytes()
    if isinstance(value, list | tuple):
        return type(value), *map(_frozen, value)
    if isinstance(value, dict):
        return dict, *((key, _frozen(item)) for key, item in value.items())
    try:
        hash(value)
    except TypeError:
        # A dataclass of parameters, say, whose fields may have changed since the last call.
        return id(value), _frozen(getattr(value, "__dict__", None))
    return value


def _copied(value: Any) -> Any:
    """With new arrays, since a simulation may fill the same buffer at each call, and its caller may change a result."""
    if isinstance(value, np.ndarray):
        return value.copy(order="K")
    if type(value) in (list, tuple):
        return type(value)(map(_copied, value))
    if isinstance(value, tuple) and hasattr(value, "_make"):
        return value._make(map(_copied, value))
    if type(value) is dict:
        return {key: _copied(item) for key, item in value.items()}
    return value
