"""Worker processes that answer live callbacks, so that a crowd gets every core.

Each runs the whole app, and is sent one request at a time down a pipe. None is started until a
crowd is waiting, so one analyst's server stays one process. This is also their main module.
"""

import io
import os
import pickle
import subprocess
import sys
from typing import IO, Any
from wsgiref.types import WSGIApplication, WSGIEnvironment

# A status, its headers and its body.
Answer = tuple[str, list[tuple[str, str]], bytes]

# Past this, the one process that hands out the requests is the limit.
_MOST_WORKERS = 11


def spare_cores() -> int:
    """The cores that the server's own process leaves free."""
    cores = len(os.sched_getaffinity(0)) if hasattr(os, "sched_getaffinity") else os.cpu_count()
    return min((cores or 1) - 1, _MOST_WORKERS)


def answer_with(app: WSGIApplication, environ: WSGIEnvironment, body: bytes) -> Answer:
    """Run one request to its end."""
    heading: list[Any] = []

    def start(status: str, headers: list[tuple[str, str]], *_: object) -> Any:
        heading[:] = status, list(headers)

    parts = app(environ | {"wsgi.input": io.BytesIO(body), "wsgi.errors": sys.stderr}, start)
    try:
        content = b"".join(parts)
    finally:
        getattr(parts, "close", lambda: None)()
    return heading[0], heading[1], content


class Worker:
    """Starts a process, and waits until its app is built. It ends when its pipe closes."""

    def __init__(self, settings: object) -> None:
        self._process = subprocess.Popen(
            [sys.executable, "-P", "-m", __name__],
            stdin=subprocess.PIPE,
            stdout=subprocess.PIPE,
            env=os.environ | {"PYTHONPATH": os.pathsep.join(each or "." for each in sys.path)},
            # Out of reach of the terminal's Ctrl+C, on POSIX and on Windows.
            start_new_session=True,
            creationflags=getattr(subprocess, "CREATE_NEW_PROCESS_GROUP", 0),
        )
        self._exchange(settings)

    def answer(self, environ: WSGIEnvironment, body: bytes) -> Answer:
        """Raises a `ChildProcessError` if the process has died."""
        text = {key: value for key, value in environ.items() if isinstance(value, str)}
        found: Answer = self._exchange((text, body))
        return found

    def _exchange(self, message: object) -> Any:
        assert self._process.stdin and self._process.stdout
        try:
            _send(message, self._process.stdin)
            return pickle.load(self._process.stdout)
        except (OSError, EOFError, pickle.UnpicklingError) as error:
            self._process.kill()
            self._process.wait()
            raise ChildProcessError("A worker process has stopped") from error


def _send(message: object, pipe: IO[bytes]) -> None:
    pickle.dump(message, pipe)
    pipe.flush()


def _work() -> None:
    requests, answers = sys.stdin.buffer, os.fdopen(os.dup(1), "wb")
    os.dup2(2, 1)  # A stray print must not get into the answers.
    from cdodash.dashboard.factory import create_app

    try:
        app = create_app(pickle.load(requests)).server
        _send("ready", answers)
        while True:
            _send(answer_with(app, *pickle.load(requests)), answers)
    except (EOFError, BrokenPipeError):
        os._exit(0)


if __name__ == "__main__":
    _work()
