"""The scores on the test sets, and the performance profile."""

import os
from pathlib import Path

import numpy as np
from matplotlib.figure import Figure

from benchmarks.problems import best_values
from benchmarks.sets import Run, run_set
from benchmarks.solvers import ITERATIONS, OURS, OURS_WITH_DIFFERENCES, PEERS
from benchmarks.tables import duration, print_table

SECONDS = {"hs": 40, "cutest": 12}
PROFILE = Path(__file__).resolve().parents[1] / "docs" / "profile.png"
HEADER = [
    "solver",
    "solved",
    "false successes",
    "solved, not reported",
    "left the bounds",
    "hit the limit",
    "points",
    "own time",
]


def report() -> None:
    everything = []
    for name, seconds in SECONDS.items():
        best = best_values(name)
        solvers = [*OURS, *PEERS, *(OURS_WITH_DIFFERENCES if name == "hs" else ())]
        runs = run_set(best, solvers, seconds, os.cpu_count() or 1)
        print_table(f"{name}: {len(best)} problems", HEADER, [_row(solver, runs) for solver in solvers])
        for run in runs:
            if run.solver not in PEERS and not (run.solved and run.claimed):
                print(f"{run.solver} on {run.problem}: status {run.status}, {'' if run.solved else 'not '}solved")
        everything += runs
    _draw_profile(everything)
    print(f"\nThe performance profile is in {PROFILE}")


def _row(solver: str, runs: list[Run]) -> list[object]:
    runs = [run for run in runs if run.solver == solver]
    solved = [run for run in runs if run.solved]
    return [
        solver,
        len(solved),
        sum(run.claimed and not run.solved for run in runs),
        sum(not run.claimed for run in solved),
        sum(run.outside > 0 for run in runs),
        sum(run.iterations >= ITERATIONS for run in runs),
        f"{np.median([run.points for run in solved]):g}",
        duration(float(np.median([run.seconds for run in solved]))),
    ]


def _draw_profile(runs: list[Run]) -> None:
    """Dolan and Moré's profile: the share of problems solved within a factor of the best solver's cost."""
    solvers = [*OURS, *PEERS]
    figure = Figure(figsize=(10, 3.8), layout="constrained")
    for axes, field, title in zip(
        figure.subplots(1, 2, sharey=True), ("points", "seconds"), ("evaluation points", "own time"), strict=True
    ):
        costs = np.array(
            [[getattr(run, field) if run.solved else np.inf for run in runs if run.solver == one] for one in solvers]
        )
        factors = np.geomspace(1, 100, 300)
        for solver, cost in zip(solvers, costs, strict=True):
            shares = (np.isfinite(cost) & (cost <= factors[:, None] * costs.min(axis=0))).mean(axis=1)
            is_ours = solver in OURS
            axes.semilogx(factors, shares, "-" if is_ours else "--", label=f"fsqp {solver}" if is_ours else solver)
        axes.set(xlabel=f"{title}, as a multiple of the best", xlim=(1, 100), ylim=(0, 1.02))
        axes.grid(alpha=0.25)
    figure.axes[0].set_ylabel(f"share of the {costs.shape[1]} problems solved")
    figure.axes[0].legend(loc="lower right")
    figure.savefig(PROFILE, dpi=100)
