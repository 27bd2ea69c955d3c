"""Lets requests compute a few at a time.

Threads that all run small numpy calls spend their time passing the interpreter's lock around, so
a busy server would slow down just when it is behind. A turn lapses, so slow work stalls nobody.
"""

import threading
import time
from collections.abc import Iterator
from contextlib import contextmanager


class ConcurrencyLimiter:
    """`at_once` work together, until a `crowd` is waiting: one at a time then clears it soonest."""

    def __init__(self, at_once: int, seconds: float, crowd: int) -> None:
        self._at_once, self._seconds, self._crowd = at_once, seconds, crowd
        self._queue = threading.Lock()
        self._changed = threading.Condition()
        self._waiting: set[object] = set()
        self._lapses: dict[object, float] = {}

    @contextmanager
    def take(self) -> Iterator[None]:
        turn = object()
        with self._changed:
            self._waiting.add(turn)
        # Only the head of the queue watches for a free turn, so nobody overtakes it.
        with self._queue, self._changed:
            while (wait := self._wait()) > 0:
                self._changed.wait(wait)
            self._waiting.remove(turn)
            self._lapses[turn] = time.monotonic() + self._seconds
        try:
            yield
        finally:
            with self._changed:
                del self._lapses[turn]
                self._changed.notify()

    def _wait(self) -> float:
        at_once = self._at_once if len(self._waiting) < self._crowd else 1
        latest = sorted(self._lapses.values())[-at_once:]
        return latest[0] - time.monotonic() if len(latest) == at_once else 0.0
