"""Probes for differences, side by side: on processes or threads of our own, or on the user's executor."""

import os
import pickle
import queue
import signal
import sys
from collections.abc import Callable, Iterator, Sequence
from concurrent.futures import Executor, Future
from functools import lru_cache
from numbers import Integral
from typing import Any

from fsqp._arrays import Array, Indices
from fsqp._functions.python_files import loaded_modules
from fsqp._processes import as_worker, end_with
from fsqp._run.cache import forget_cached
from fsqp._run.remote_errors import PackedError, survives_pickling
from fsqp._solver import Call, Function, Job, SerialRunner, run_calls

Workers = int | Executor | Callable[..., Any]
# A job without its functions, which travel once and not with each job.
_Order = list[tuple[str, Array, Indices | None]]
_Outcome = list[Array] | PackedError

# Windows can wait for no more processes at once.
WINDOWS_PROCESSES = 61
# On Windows Ctrl-C does not end a wait, and is noticed only after it.
WAIT_SECONDS = 0.1


def read_workers(workers: Any) -> Workers | None:
    """None for a serial run."""
    if workers is None or isinstance(workers, Executor) or callable(workers):
        return workers
    if isinstance(workers, float) and workers.is_integer():
        workers = int(workers)
    if not isinstance(workers, Integral) or isinstance(workers, bool):
        raise TypeError(
            "workers must be a whole number, a map-like callable or a concurrent.futures.Executor "
            f"(for Dask, client.get_executor()), not {type(workers).__name__}"
        )
    count = (os.cpu_count() or 1) if workers == -1 else int(workers)
    if count < 1:
        raise ValueError(f"workers must be at least 1, or -1 for every processor, but it is {workers}")
    return count if count > 1 else None


def stop_highs_threads() -> None:
    """To be called before a fork, whose copy of HiGHS would wait for ever for threads that it does not have.

    HiGHS starts them again when it needs them. The earlier call may have been the user's own, of either copy.
    """
    for name in ("scipy.optimize._highspy._core", "highspy._core"):
        if highs := getattr(sys.modules.get(name), "_Highs", None):
            highs.resetGlobalScheduler(True)


class _Task:
    """Runs one job. It is pickled with cloudpickle, so lambdas and closures work on any executor."""

    def __init__(self, functions: Sequence[Function]) -> None:
        self._functions = {function.label: function for function in functions}
        self._pickled: bytes | None = None
        self.is_remote = False

    def __call__(self, order: _Order) -> _Outcome:
        try:
            with as_worker():
                return run_calls([Call(self._functions[label], x, rows) for label, x, rows in order])
        except BaseException as error:
            if self.is_remote and not (survives_pickling(error) and _keeps_attributes(error)):
                return PackedError(error)
            raise

    def __reduce__(self) -> tuple[Callable[[bytes], "_Task"], tuple[bytes]]:
        if self._pickled is None:
            import cloudpickle

            for module in loaded_modules():
                cloudpickle.register_pickle_by_value(module)
            try:
                # The token keeps a worker from taking an earlier run's functions, and their state, for these.
                self._pickled = cloudpickle.dumps((list(self._functions.values()), os.urandom(16)))
            except Exception as error:
                raise TypeError(f"workers: the functions cannot be sent to another process: {error}") from error
        return _unpickled_task, (self._pickled,)


def _keeps_attributes(error: BaseException) -> bool:
    """A class with its own ``__reduce__`` may drop the mark which says that the error is the function's."""
    return vars(pickle.loads(pickle.dumps(error))).keys() == vars(error).keys()


@lru_cache(maxsize=4)
def _unpickled_task(pickled: bytes) -> _Task:
    import cloudpickle

    # A long-lived worker must not answer from an earlier run's simulations.
    forget_cached()
    task = _Task(cloudpickle.loads(pickled)[0])
    task._pickled, task.is_remote = pickled, True
    return task


class WorkerRunner(SerialRunner):
    parallel = True

    def __init__(
        self, workers: Workers, functions: Sequence[Function], prepare: Callable[[], None], only_waits: bool
    ) -> None:
        """``only_waits`` says that the functions do their work in other processes, so threads will do."""
        self._workers, self._prepare, self._only_waits = workers, prepare, only_waits
        self._task = _Task(functions)
        self._own: Executor | None = None
        self._has_run = False

    def run(self, jobs: Sequence[Job]) -> Iterator[tuple[int, list[Array]]]:
        if len(jobs) < 2:
            return super().run(jobs)
        self._prepare()
        # The first jobs make a pool fork, be it ours or the user's.
        if not self._has_run:
            self._has_run = True
            stop_highs_threads()
        orders = [[(call.function.label, call.x, call.rows) for call in job] for job in jobs]
        if isinstance(self._workers, Executor):
            return _gather([self._workers.submit(self._task, order) for order in orders])
        if callable(self._workers):
            return _in_order(self._workers(self._task, orders), len(orders))
        if self._own is None:
            self._own = _start_pool(self._workers, self._task, self._only_waits)
        task = self._task if self._only_waits else _run_installed
        return _gather([self._own.submit(task, order) for order in orders])

    def close(self, at_once: bool) -> None:
        if self._own is None:
            return
        if at_once:
            # Otherwise an error or Ctrl-C would wait for simulations whose results nobody wants.
            for process in list((getattr(self._own, "_processes", None) or {}).values()):
                process.kill()
        self._own.shutdown(wait=not (at_once and self._only_waits), cancel_futures=True)


def _results(outcome: _Outcome) -> list[Array]:
    if isinstance(outcome, PackedError):
        raise outcome.unpacked()
    return outcome


def _gather(futures: list[Future[_Outcome]]) -> Iterator[tuple[int, list[Array]]]:
    positions = {future: position for position, future in enumerate(futures)}
    finished: queue.SimpleQueue[Future[_Outcome]] = queue.SimpleQueue()
    try:
        for future in futures:
            future.add_done_callback(finished.put)
        while positions:
            try:
                future = finished.get(timeout=WAIT_SECONDS)
            except queue.Empty:
                continue
            yield positions.pop(future), _results(future.result())
    finally:
        for future in futures:
            if not future.done():
                future.cancel()


def _in_order(results: Any, count: int) -> Iterator[tuple[int, list[Array]]]:
    received = 0
    for received, result in enumerate(results, 1):
        if received > count or not isinstance(result, list | PackedError):
            raise TypeError("workers(function, items) must return function(item) for each item, as map does")
        yield received - 1, _results(result)
    if received < count:
        raise TypeError(f"workers(function, items) returned {received} results for {count} items")


def _start_pool(count: int, task: _Task, only_waits: bool) -> Executor:
    import multiprocessing
    from concurrent.futures import ProcessPoolExecutor, ThreadPoolExecutor

    if only_waits:
        return ThreadPoolExecutor(count, "fsqp-worker")
    if sys.platform == "win32":
        count = min(count, WINDOWS_PROCESSES)
    # A fork has all the state that the functions read, and needs no `if __name__ == "__main__"` in the script.
    context = multiprocessing.get_context("fork" if sys.platform == "linux" else "spawn")
    return ProcessPoolExecutor(count, context, _install, (task, os.getpid()))


_installed: list[_Task] = []


def _install(task: _Task, owner: int) -> None:
    _installed[:], task.is_remote = [task], True
    # Ctrl-C is the owner's to handle. A handler, unlike SIG_IGN, is not passed on to a simulation's process.
    signal.signal(signal.SIGINT, lambda *_: None)
    if os.name == "posix":
        end_with(owner, lambda: os._exit(1))


def _run_installed(order: _Order) -> _Outcome:
    return _installed[0](order)
