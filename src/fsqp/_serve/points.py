"""A script's functions for a solver of the toolbox, which fsqp_evaluate.m calls in the script's own session."""

from collections.abc import Sequence
from typing import cast

from fsqp._arrays import Array
from fsqp._functions.numbers import describe_call
from fsqp._matrices import Matrix
from fsqp._octave.calls import CallFailed, Evaluation, Reply, request
from fsqp._octave.encoding import encode
from fsqp._serve.caller import Caller
from fsqp._solver import Call, Observer, Snapshot, is_only_checking
from fsqp._toolbox.functions import HESSIAN, Outputs, Reading, UserFunction


class Points(Observer):
    """Has a batch of calls made in one message. The latest iterate travels with the next batch."""

    def __init__(self, caller: Caller) -> None:
        self._caller = caller
        self._iterate: list[float] = []
        # The inputs that the session holds for each function, by its number.
        self._inputs: dict[int, tuple[Matrix, ...]] = {}
        # For a function made with deal, which gives all its outputs or none: how many those are.
        self._dealt: dict[int, int] = {}

    def feasible(self, x: Array, generated: bool) -> None:
        self._iterate = x.tolist()

    def iteration(self, snapshot: Snapshot) -> bool:
        self._iterate = snapshot.x.tolist()
        return False

    def run(self, calls: Sequence[Call]) -> list[Array]:
        readings = cast("list[tuple[Reading, Array]]", [call[:2] for call in calls])
        found = self.outputs([(cast(RemoteFunction, one.user), x, one.count) for one, x in readings])
        return [one.read(outputs, x) for (one, x), outputs in zip(readings, found, strict=True)]

    def outputs(self, calls: Sequence[tuple["RemoteFunction", Array, int]]) -> Sequence[Outputs]:
        """Each call is a function, x, and the number of outputs."""
        users, asked = {}, []
        for user, x, count in calls:
            if user.inputs and user.inputs is not self._inputs.get(user.number):
                self._caller.ask("inputs", user.number, encode(user.inputs))
                self._inputs[user.number] = user.inputs
            users[user.label] = user
            count = self._dealt.get(user.number, count)
            asked.append(Evaluation(user.label, x, count, 0 if user.label == HESSIAN else user.parts))
        message = request([is_only_checking(), *self._iterate], asked, lambda label: users[label].number)
        self._iterate = []
        try:
            found = Reply(self._caller.exchange(message), asked).outputs()
            return [
                outputs[: max(count, len(user.names))] for outputs, (user, _, count) in zip(found, calls, strict=True)
            ]
        except CallFailed as failure:
            self._mend(failure, users[failure.evaluation.label])
        return self.outputs(calls)

    def _mend(self, failure: CallFailed, user: "RemoteFunction") -> None:
        """Raise the error for a call that went wrong, unless asking for all the outputs may cure it."""
        count = failure.evaluation.outputs
        if failure.kind == "failed":
            raise ValueError(f"{describe_call(user.label, failure.evaluation.x)} failed: {failure}") from None
        if failure.kind == "unset":
            raise user.lacks_outputs(count, f", but it did not set {user.names[failure.output]}") from None
        # The Hessian may follow the gradient of fun.
        most = len(user.names) + (user.label == "fun")
        if not (failure.kind == "deal" and user.has_gradients and count < most):
            raise user.lacks_outputs(count) from None
        self._dealt[user.number] = max(count + 1, len(user.names))


class RemoteFunction(UserFunction):
    def __init__(self, label: str, number: int, points: Points) -> None:
        super().__init__(label)
        self.channel = self._points = points
        self.number = number

    def outputs(self, x: Array, count: int) -> Outputs:
        return self._points.outputs([(self, x, count)])[0]
