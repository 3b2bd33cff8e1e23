"""Waiting for the other process. To fall asleep and be woken takes as long as a cheap function does."""

import os
import select
import time

# While answers come within this time, they are awaited awake.
EAGER_SECONDS = 0.002


def _has_several_processors() -> bool:
    return (len(os.sched_getaffinity(0)) if hasattr(os, "sched_getaffinity") else os.cpu_count() or 1) > 1


class Vigil:
    """Watches pipes. After one slow answer it sleeps, so a costly simulation has the machine to itself."""

    def __init__(self, *readers: int) -> None:
        self.poll = select.poll()
        for reader in readers:
            self.poll.register(reader, select.POLLIN)
        self._may_be_eager = self._is_eager = _has_several_processors()

    def ready(self) -> list[int]:
        return [pipe for pipe, _ in self.poll.poll(0)]

    def wait(self) -> list[int]:
        """The pipes that are ready, as soon as one is."""
        deadline = time.perf_counter() + EAGER_SECONDS
        while self._is_eager and time.perf_counter() < deadline:
            if self.poll.poll(0):
                break
            os.sched_yield()
        events = self.poll.poll()
        self._is_eager = self._may_be_eager and time.perf_counter() < deadline
        return [pipe for pipe, _ in events]
