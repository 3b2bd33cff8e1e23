"""``disp=True``: one aligned line an iteration."""

from fsqp._arrays import Array
from fsqp._solver import Observer, Snapshot


class Display(Observer):
    _phase_1_points = 0

    def infeasible(self, x: Array, violation: float, evaluations: int) -> None:
        if not self._phase_1_points:
            print(f"Seeking a feasible point\n{'point':>6} {'calls':>8} {'largest violation':>18}")
        print(f"{self._phase_1_points:6d} {evaluations:8d} {violation:18.10e}", flush=True)
        self._phase_1_points += 1

    def iteration(self, snapshot: Snapshot) -> bool:
        if snapshot.steps == 0:
            print(f"{'nit':>6} {'nfev':>8} {'objective':>18} {'step':>10} {'optimality':>10} {'equalities':>10}")
        print(
            f"{snapshot.steps:6d} {snapshot.counts.objective_evaluations:8d} {snapshot.objective:18.10e} "
            f"{snapshot.step_norm:10.2e} {snapshot.gradient_norm:10.2e} {snapshot.violation:10.2e}",
            flush=True,
        )
        return False
