"""``disp=True``: one aligned line an iteration."""

from fsqp._solver import Observer, Snapshot


class Display(Observer):
    def iteration(self, snapshot: Snapshot) -> bool:
        if snapshot.steps == 0:
            print(f"{'nit':>6} {'nfev':>8} {'objective':>18} {'step':>10} {'optimality':>10} {'equalities':>10}")
        print(
            f"{snapshot.steps:6d} {snapshot.counts.objective_evaluations:8d} {snapshot.objective:18.10e} "
            f"{snapshot.step_norm:10.2e} {snapshot.gradient_norm:10.2e} {snapshot.violation:10.2e}",
            flush=True,
        )
        return False
