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

from cdodash.dashboard.jobs.ledger import Ledger
from cdodash.dashboard.server.errors import message_for

_BEAT_SECONDS = 0.2
_GRACE_SECONDS = 1.5
_LONGEST_SECONDS = 3600
_ONE_THREAD = dict.fromkeys(("OMP_NUM_THREADS", "OPENBLAS_NUM_THREADS", "MKL_NUM_THREADS"), "1")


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
        if self.cancelled():
            raise _Stopped
        self.fraction = done / total if total else 0.0
        self.message = message or f"{done:,.0f} of {total:,.0f}"
        if partial is not None:
            self.partial = json.dumps(partial)

    def cancelled(self) -> bool:
        return self.stop.is_set()


def launch(
    ledger: Ledger, job: str, work: Callable[..., object], arguments: Mapping[str, object]
) -> None:
    """Run `work(progress, **arguments)` in a process that outlives this worker if it is killed."""
    order = {"module": work.__module__, "name": work.__name__, "arguments": arguments}

    def see_through() -> None:
        try:
            subprocess.run(
                [sys.executable, "-P", "-m", __name__, str(ledger.path), job],
                input=json.dumps(order | {"path": sys.path}).encode(),
                env=os.environ | _ONE_THREAD,
                start_new_session=True,
                check=False,
            )
        finally:
            ledger.finish(job, "failed", "The job stopped unexpectedly.")

    threading.Thread(target=see_through, daemon=True).start()


def _run(ledger: Ledger, job: str) -> None:
    order = json.load(sys.stdin)
    sys.path[:] = order["path"]
    progress = Progress()
    threading.Thread(target=_keep_in_touch, args=(ledger, job, progress), daemon=True).start()
    try:
        work = getattr(importlib.import_module(order["module"]), order["name"])
        result = json.dumps(work(progress, **order["arguments"]))
    except Exception as error:
        if progress.cancelled():
            ledger.finish(job, "cancelled", "Cancelled.")
        else:
            ledger.finish(job, "failed", message_for(error))
    else:
        ledger.finish(job, "done", "Done.", result)


def _keep_in_touch(ledger: Ledger, job: str, progress: Progress) -> None:
    """Pass progress on, and end a job that does not notice that it was cancelled."""
    deadline, sent = time.monotonic() + _LONGEST_SECONDS, None
    while time.monotonic() < deadline:
        partial = progress.partial
        fresh, sent = None if partial is sent else partial, partial
        if ledger.report(job, progress.fraction, progress.message, fresh):
            break
        time.sleep(_BEAT_SECONDS)
    else:
        ledger.finish(job, "failed", "The job was stopped after an hour.")
    progress.stop.set()
    time.sleep(_GRACE_SECONDS)
    ledger.finish(job, "cancelled", "Cancelled.")
    with suppress(AttributeError):  # Windows has no process groups.
        os.killpg(os.getpid(), signal.SIGKILL)
    os._exit(1)


if __name__ == "__main__":
    with suppress(AttributeError):  # Nor priorities of this kind.
        os.nice(10)
    _run(Ledger(Path(sys.argv[1])), sys.argv[2])
