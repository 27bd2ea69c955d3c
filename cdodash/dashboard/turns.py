"""Lets requests compute a few at a time.

Threads that all run small numpy calls spend their time passing the interpreter's lock around, so
a busy server would slow down just when it is behind. A turn lapses, so slow work stalls nobody.
"""

import threading
import time
from collections.abc import Iterator
from contextlib import contextmanager


class Turns:
    def __init__(self, at_once: int, seconds: float) -> None:
        self._at_once, self._seconds = at_once, seconds
        self._queue = threading.Lock()
        self._changed = threading.Condition()
        self._lapses: dict[object, float] = {}

    @contextmanager
    def take(self) -> Iterator[None]:
        turn = object()
        # Only the head of the queue watches for a free turn, so nobody overtakes it.
        with self._queue, self._changed:
            while (wait := self._wait()) > 0:
                self._changed.wait(wait)
            self._lapses[turn] = time.monotonic() + self._seconds
        try:
            yield
        finally:
            with self._changed:
                del self._lapses[turn]
                self._changed.notify()

    def _wait(self) -> float:
        latest = sorted(self._lapses.values())[-self._at_once :]
        return latest[0] - time.monotonic() if len(latest) == self._at_once else 0.0
