"""Starts a job's process, and is that process's main module."""

import importlib
import json
import os
import signal
import subprocess
import sys
import threading
import time
from collections.abc import Callable, Mapping
from contextlib import suppress
from pathlib import Path

from cdodash.dashboard.jobs import liveness
from cdodash.dashboard.jobs.database import UnavailableError
from cdodash.dashboard.jobs.ledger import STOPPED, Ledger
from cdodash.dashboard.server.errors import message_for

_HEARTBEAT_SECONDS = 0.2
_GRACE_SECONDS = 1.5
# An hour, counted in heartbeats so that time spent asleep is left out.
_MOST_HEARTBEATS = round(3600 / _HEARTBEAT_SECONDS)
_ONE_THREAD = dict.fromkeys(("OMP_NUM_THREADS", "OPENBLAS_NUM_THREADS", "MKL_NUM_THREADS"), "1")

if sys.platform == "win32":
    # What a new session and `nice` do elsewhere: no Ctrl+C from the server, and a low priority.
    _WINDOWS_FLAGS = subprocess.CREATE_NEW_PROCESS_GROUP | subprocess.BELOW_NORMAL_PRIORITY_CLASS
else:
    _WINDOWS_FLAGS = 0


class _Stopped(Exception):
    pass


class Progress:
    """A job's first argument. Calling it is cheap, and ends the job if it was cancelled."""

    def __init__(self) -> None:
        self.fraction = 0.0
        self.message = "Starting"
        self.partial: str | None = None
        self.stop = threading.Event()

    def __call__(
        self, done: float, total: float, message: str = "", partial: object = None
    ) -> None:
        """Report `done` steps of `total`, and any `partial` result, which must be JSON."""
        if self.cancelled():
            raise _Stopped
        self.fraction = done / total if total else 0.0
        self.message = message or f"{done:,.0f} of {total:,.0f}"
        if partial is not None:
            self.partial = json.dumps(partial)

    def cancelled(self) -> bool:
        """Whether the job should stop, for work that must tidy up first."""
        return self.stop.is_set()


def launch(
    ledger: Ledger, job: str, work: Callable[..., object], arguments: Mapping[str, object]
) -> None:
    """Run `work(progress, **arguments)` in a process that outlives this worker if it is killed."""
    request = {"module": work.__module__, "name": work.__name__, "arguments": arguments}

    def supervise() -> None:
        try:
            # Held here too, to cover a pause while the new process is starting.
            with liveness.holding_lock(ledger.path, job):
                subprocess.run(
                    [sys.executable, "-P", "-m", __name__, str(ledger.path), job],
                    input=json.dumps(request | {"path": sys.path}).encode(),
                    env=os.environ | _ONE_THREAD,
                    start_new_session=True,
                    creationflags=_WINDOWS_FLAGS,
                    check=False,
                )
        finally:
            ledger.finish(job, "failed", STOPPED)
            liveness.remove_lock(ledger.path, job)

    threading.Thread(target=supervise, daemon=True).start()


def _run(ledger: Ledger, job: str) -> None:
    request = json.load(sys.stdin)
    sys.path[:] = request["path"]
    progress = Progress()
    threading.Thread(target=_heartbeat, args=(ledger, job, progress), daemon=True).start()
    try:
        work = getattr(importlib.import_module(request["module"]), request["name"])
        result = json.dumps(work(progress, **request["arguments"]))
    except Exception as error:
        if progress.cancelled():
            ledger.finish(job, "cancelled", "Cancelled.")
        else:
            ledger.finish(job, "failed", message_for(error))
    else:
        ledger.finish(job, "done", "Done.", result)


def _heartbeat(ledger: Ledger, job: str, progress: Progress) -> None:
    """Pass progress on, and end a job that does not notice that it was cancelled."""
    sent = None
    for _ in range(_MOST_HEARTBEATS):
        partial = progress.partial
        fresh = None if partial is sent else partial
        with suppress(UnavailableError):  # The next heartbeat tries again.
            if ledger.report(job, progress.fraction, progress.message, fresh):
                break
            sent = partial
        time.sleep(_HEARTBEAT_SECONDS)
    else:
        with suppress(UnavailableError):
            ledger.finish(job, "failed", "The job was stopped after an hour.")
    progress.stop.set()
    time.sleep(_GRACE_SECONDS)
    with suppress(UnavailableError):
        ledger.finish(job, "cancelled", "Cancelled.")
    _end_with_children()


def _end_with_children() -> None:
    """End this process, and any pool of workers that the job started."""
    with suppress(OSError):
        if sys.platform == "win32":
            command = ["taskkill", "/F", "/T", "/PID", str(os.getpid())]
            subprocess.run(command, capture_output=True, check=False)
        else:
            os.killpg(os.getpid(), signal.SIGKILL)
    os._exit(1)


if __name__ == "__main__":
    if sys.platform != "win32":
        os.nice(10)
    with liveness.holding_lock(Path(sys.argv[1]), sys.argv[2]):
        _run(Ledger(Path(sys.argv[1])), sys.argv[2])
    liveness.remove_lock(Path(sys.argv[1]), sys.argv[2])  # The server may have stopped meanwhile.
