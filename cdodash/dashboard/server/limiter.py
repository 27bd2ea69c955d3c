"""Lets live callbacks compute a few at a time, in the order that they came.

Threads that all run small numpy calls spend their time passing the interpreter's lock around, so
a busy server would slow down just when it is behind. A slot lapses, so slow work stalls nobody.
"""

import io
import logging
import threading
import time
from collections.abc import Callable, Iterable, Iterator
from contextlib import contextmanager
from wsgiref.types import StartResponse, WSGIApplication, WSGIEnvironment

from cdodash.dashboard.server.workers import Answer, Worker, answer_with

# Every live callback's id has this in it. Its request is only a page's settings, so it is small.
LIVE_MARK = "-lane-"
_LARGEST_LIVE_REQUEST = 2**16
# A browser makes six requests at a time, so more than this come from several visitors.
_ONE_BROWSER = 6


class ConcurrencyLimiter:
    """Hands out slots in this process, and any idle workers.

    Args:
        at_once: How many requests compute here together.
        seconds: The time after which a request that is still computing no longer counts.
        crowd: With this many waiting, it is one at a time, which clears them soonest.
    """

    def __init__(self, at_once: int, seconds: float, crowd: int) -> None:
        self._at_once, self._seconds, self._crowd = at_once, seconds, crowd
        self._queue = threading.Lock()
        self._changed = threading.Condition()
        self._waiting: set[object] = set()
        self._lapses: dict[object, float] = {}
        self._idle: list[Worker] = []

    @property
    def requests(self) -> int:
        """How many are waiting, or computing in this process."""
        return len(self._waiting) + len(self._lapses)

    def add(self, worker: Worker) -> None:
        """Offer an idle worker to the next request, which must add it again when it is done."""
        with self._changed:
            self._idle.append(worker)
            self._changed.notify()

    @contextmanager
    def take(self) -> Iterator[Worker | None]:
        """Wait for a worker, or for a slot in this process, which is None."""
        slot = object()
        with self._changed:
            self._waiting.add(slot)
        # Only the head of the queue watches for a free slot, so nobody overtakes it.
        with self._queue, self._changed:
            while not self._idle and (wait := self._wait()) > 0:
                self._changed.wait(wait)
            self._waiting.remove(slot)
            worker = self._idle.pop() if self._idle else None
            if worker is None:
                self._lapses[slot] = time.monotonic() + self._seconds
        try:
            yield worker
        finally:
            with self._changed:
                self._lapses.pop(slot, None)
                self._changed.notify()

    def _wait(self) -> float:
        at_once = self._at_once if len(self._waiting) < self._crowd else 1
        latest = sorted(self._lapses.values())[-at_once:]
        return latest[0] - time.monotonic() if len(latest) == at_once else 0.0


class LiveRequests:
    """WSGI middleware that puts live callbacks through the limiter.

    When several visitors are waiting, it starts up to `workers` more processes with `new_worker`.
    """

    def __init__(
        self, app: WSGIApplication, workers: int, new_worker: Callable[[], Worker]
    ) -> None:
        self._app, self._new_worker = app, new_worker
        self._vacancies = threading.Semaphore(workers)
        # Two, so that a quick panel runs beside a slow one. One visitor's move is not a crowd.
        self._limiter = ConcurrencyLimiter(at_once=2, seconds=0.15, crowd=4)

    def __call__(self, environ: WSGIEnvironment, start: StartResponse) -> Iterable[bytes]:
        length = environ.get("CONTENT_LENGTH", "")
        if not (length.isdecimal() and 0 < int(length) < _LARGEST_LIVE_REQUEST):
            return self._app(environ, start)
        body = environ["wsgi.input"].read(int(length))
        if LIVE_MARK.encode() not in body:
            return self._app(environ | {"wsgi.input": io.BytesIO(body)}, start)
        while self._limiter.requests >= _ONE_BROWSER and self._vacancies.acquire(blocking=False):
            threading.Thread(target=self._start_worker, daemon=True).start()
        status, headers, content = self._answer(environ, body)
        start(status, headers)
        return [content]

    def _answer(self, environ: WSGIEnvironment, body: bytes) -> Answer:
        with self._limiter.take() as worker:
            if worker:
                try:
                    answer = worker.answer(environ, body)
                except ChildProcessError:
                    self._vacancies.release()
                else:
                    self._limiter.add(worker)
                    return answer
            return answer_with(self._app, environ, body)

    def _start_worker(self) -> None:
        try:
            self._limiter.add(self._new_worker())
        except OSError as error:
            # Its place stays taken, since another would fail in the same way.
            logging.getLogger("cdodash").warning("A worker could not start: %s", error)
