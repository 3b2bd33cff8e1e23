"""Our time beside a peer's, taken in turns so that both meet the same machine."""

import time
import tracemalloc
from collections.abc import Callable
from functools import partial
from typing import Any

import numpy as np

import fsqp
from benchmarks import workloads
from benchmarks.tables import duration, print_table
from fsqp._arrays import Array

# Each pair is timed at least three times, and until it has had this long.
SECONDS = 3.0


def medians(*calls: Callable[[], Any]) -> tuple[list[float], list[Any]]:
    """The median time of each call after a first one to warm up, and what each returns."""
    results = [call() for call in calls]
    times: list[list[float]] = []
    while len(times) < 3 or np.sum(times) < SECONDS:
        times.append([_seconds(call) for call in calls])
    return np.median(times, axis=0).tolist(), results


def _seconds(call: Callable[[], Any]) -> float:
    start = time.perf_counter()
    call()
    return time.perf_counter() - start


def _peak_megabytes(call: Callable[[], Any]) -> float:
    tracemalloc.start()
    try:
        call()
        return tracemalloc.get_traced_memory()[1] / 1e6
    finally:
        tracemalloc.stop()


def report() -> None:
    rows = []
    for workload in (
        workloads.small(),
        workloads.small(as_dicts=True),
        *map(workloads.chain, (200, 500)),
    ):
        (ours, peer), results = medians(workload.ours, workload.peer)
        errors = [
            f"{abs(one.fun / workload.optimum - 1):.0e}" + ("" if one.success else " (failed)") for one in results
        ]
        memory = f"{_peak_megabytes(workload.ours):.2g} MB"
        rows.append([workload.name, duration(ours), duration(peer), f"{ours / peer:.2g}", *errors, memory])
    header = ["workload", "fsqp", "SLSQP", "ratio", "error, fsqp", "error, SLSQP", "memory, fsqp"]
    print_table("Timed workloads", header, rows)


def report_antenna() -> None:
    """SLSQP takes up to a minute here, so each solver is timed once."""
    rows = []
    for n in range(12, 33, 2):
        workload = workloads.many_objectives(12_000, n)
        memory = f"{_peak_megabytes(workload.ours):.0f} MB"
        results: list[Any] = []
        ours, peer = (_seconds(lambda call=call, found=results: found.append(call())) for call in workload[2:])
        levels = [f"{one.fun:.8f}" + ("" if one.success else " (failed)") for one in results]
        rows.append([n, duration(ours), duration(peer), f"{ours / peer:.2f}", *levels, memory])
    header = ["elements", "fsqp", "SLSQP", "ratio", "level, fsqp", "level, SLSQP", "memory, fsqp"]
    print_table("The antenna array with 12,000 lobes", header, rows)


def _busy_objective(x: Array) -> float:
    """Takes 50 ms of a processor, so that workers gain nothing by merely waiting together."""
    end = time.thread_time() + 0.05
    while time.thread_time() < end:
        pass
    return float(np.cosh(x - np.linspace(0, 1, x.size)).sum())


def report_workers() -> None:
    solve = partial(fsqp.minimize, _busy_objective, np.zeros(20), tol=1e-6)
    (one, two), (serial, parallel) = medians(solve, partial(solve, workers=2))
    row = [duration(one), duration(two), f"{one / two:.2f}", serial.x.tobytes() == parallel.x.tobytes()]
    print_table("Workers: n = 20, 50 ms an evaluation", ["1 worker", "2 workers", "speed-up", "same bits"], [row])
