"""``disp=True``: one aligned line an iteration."""

from fsqp._solver.observer import Observer
from fsqp._solver.snapshot import Snapshot


class Display(Observer):
    def iteration(self, snapshot: Snapshot) -> bool:
        iterate, gate = snapshot.iterate, snapshot.model.objectives.gates[0]
        if snapshot.steps == 0:
            print(f"{'nit':>6} {'nfev':>8} {'objective':>18} {'step':>10} {'optimality':>10} {'equalities':>10}")
        print(
            f"{snapshot.steps:6d} {gate.calls + gate.probe_calls:8d} {iterate.objective:18.10e} "
            f"{snapshot.step_norm:10.2e} {snapshot.gradient_norm:10.2e} {iterate.violation:10.2e}",
            flush=True,
        )
        return False
