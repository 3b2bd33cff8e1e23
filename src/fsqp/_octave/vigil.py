"""Waiting for the other process. To fall asleep and be woken takes as long as a cheap function does."""

import math
import os
import select
import time

# While answers come within this time, they are awaited awake.
EAGER_SECONDS = 0.002
# A watcher that had to wait this long for its processor is on a busy machine, where a sleeper is served sooner.
# It then sleeps in all waits of the following time.
DISPLACED_SECONDS = 0.001
REST_SECONDS = 0.25


def _has_several_processors() -> bool:
    return (len(os.sched_getaffinity(0)) if hasattr(os, "sched_getaffinity") else os.cpu_count() or 1) > 1


class Vigil:
    """Watches pipes. After one slow answer it sleeps, so a costly simulation has the machine to itself."""

    def __init__(self, *readers: int) -> None:
        self.poll = select.poll()
        for reader in readers:
            self.poll.register(reader, select.POLLIN)
        self._rests_until = -math.inf if _has_several_processors() else math.inf
        self._was_quick = True

    def ready(self) -> list[int]:
        return [pipe for pipe, _ in self.poll.poll(0)]

    def wait(self) -> list[int]:
        """The pipes that are ready, as soon as one is."""
        now = time.perf_counter()
        deadline = now + EAGER_SECONDS
        while self._was_quick and self._rests_until < now < deadline and not self.poll.poll(0):
            os.sched_yield()
            before, now = now, time.perf_counter()
            if now - before > DISPLACED_SECONDS:
                self._rests_until = now + REST_SECONDS
        events = self.poll.poll()
        self._was_quick = time.perf_counter() < deadline
        return [pipe for pipe, _ in events]
