"""The functions of one run. Its ``.m`` files share a workspace, and Octave is imported only if there is one."""

from typing import TYPE_CHECKING, Any

from fsqp._functions.indexed import IndexedFunction
from fsqp._functions.names import MFile, Resolved
from fsqp._solver import Function

if TYPE_CHECKING:
    from fsqp._octave.batches import Batches, MCallable
    from fsqp._octave.functions import Workspace


class Functions:
    def __init__(self) -> None:
        self.workspace: Workspace | None = None
        self._batches: Batches | None = None

    def indexed(self, found: Resolved, label: str, is_gradient: bool) -> Function:
        if not isinstance(found, MFile):
            return IndexedFunction(found, label, is_gradient)
        from fsqp._octave.remote import RemoteFunction

        return RemoteFunction(self.workspace_with(found, label), label, is_gradient)

    def m_callable(self, file: MFile, label: str, outputs: int, args: tuple[Any, ...]) -> "MCallable":
        from fsqp._octave.batches import MCallable

        return MCallable(self.batches_with(file, label, args), label, outputs)

    def batches_with(self, file: MFile, label: str, args: tuple[Any, ...]) -> "Batches":
        workspace = self.workspace_with(file, label)
        if self._batches is None:
            from fsqp._octave.batches import Batches

            self._batches = Batches(workspace)
        self._batches.add(label, args)
        return self._batches

    def workspace_with(self, file: MFile, label: str) -> "Workspace":
        if self.workspace is None:
            from fsqp._octave.functions import Workspace

            self.workspace = Workspace()
        self.workspace.add(file, label)
        return self.workspace
