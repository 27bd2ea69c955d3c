"""The record of long jobs, in SQLite, so that any worker can start, watch or cancel one."""

import json
import os
import secrets
import time
from contextlib import suppress
from dataclasses import dataclass
from pathlib import Path
from typing import Any

from cdodash.dashboard.jobs import database, liveness
from cdodash.dashboard.jobs.database import UnavailableError
from cdodash.storage import home

MOST_RUNNING = max(2, (os.cpu_count() or 1) // 2)
# After this long without a report, the ledger checks whether the job's process still exists.
SILENT_SECONDS = 30
STOPPED = "The job stopped unexpectedly."
# Jobs whose names end in this read an upload. They are counted apart from the others, so that a
# file can be opened while a calibration runs.
READING = "-read"

_KEPT_SECONDS = 24 * 3600
_SCHEMA = """CREATE TABLE IF NOT EXISTS jobs (
    id TEXT PRIMARY KEY, name TEXT, visitor TEXT, heard REAL,
    phase TEXT DEFAULT 'running', cancel INTEGER DEFAULT 0, fraction REAL DEFAULT 0,
    message TEXT DEFAULT 'Starting', partial TEXT, version INTEGER DEFAULT 0, result TEXT)"""
# A job outlives a reset of the ledger, and then enters itself again.
_ENTER = "INSERT OR IGNORE INTO jobs (id, heard) VALUES (:job, :now)"
_IS_RUNNING = "id = :job AND phase = 'running'"
_RIVALS = f"FROM jobs WHERE phase = 'running' AND (name LIKE '%{READING}') = :reads"


@dataclass(frozen=True)
class Status:
    """`phase` is running, done, cancelled or failed. `version` counts the partial results."""

    phase: str
    fraction: float
    message: str
    version: int
    partial: object = None
    result: object = None


@dataclass(frozen=True)
class Ledger:
    """Every job's progress and result. Each method is safe to call from any process."""

    path: Path

    def admit(self, name: str, visitor: str) -> str:
        """A new job's id, or a ValueError if there is no room for it."""
        self._fail_the_dead()
        job, reads = secrets.token_hex(16), name.endswith(READING)
        rivals = self._execute(
            f"DELETE FROM jobs WHERE phase != 'running' AND heard < :now - {_KEPT_SECONDS}",
            "INSERT INTO jobs (id, name, visitor, heard) SELECT :job, :name, :visitor, :now"
            f" WHERE (SELECT count(*) {_RIVALS}) < {MOST_RUNNING}"
            f" AND NOT EXISTS (SELECT 1 {_RIVALS} AND visitor = :visitor"
            " AND (name = :name OR NOT :reads))",
            f"SELECT id, visitor {_RIVALS}",
            job=job,
            name=name,
            visitor=visitor,
            reads=reads,
        )
        if (job, visitor) in rivals:
            return job
        if any(other == visitor for _, other in rivals):
            raise ValueError("You already have a long job running. Wait for it, or cancel it.")
        raise ValueError(f"The server is busy with {len(rivals)} long jobs. Try again soon.")

    def running(self, name: str, visitor: str) -> str | None:
        """The id of the visitor's job of this name. A page opens even if the ledger does not."""
        query = "SELECT id FROM jobs WHERE (name, visitor, phase) = (:name, :visitor, 'running')"
        with suppress(UnavailableError):
            self._fail_the_dead()
            for (job,) in self._execute(query, name=name, visitor=visitor):
                return str(job)
        return None

    def status(self, job: str, seen: int = 0) -> Status:
        """The partial result is left out unless it is newer than version `seen`."""
        with suppress(UnavailableError, json.JSONDecodeError):
            self._fail_the_dead()
            for phase, fraction, message, version, *texts in self._execute(
                "SELECT phase, fraction, message, version, iif(version > :seen, partial, NULL),"
                " result FROM jobs WHERE id = :job",
                job=job,
                seen=seen,
            ):
                results = (json.loads(text or "null") for text in texts)
                return Status(phase, fraction, message, version, *results)
        if liveness.is_alive(self.path, job):
            return Status("running", 0, "Working", seen)
        return Status("failed", 0, "The server no longer knows this job.", seen)

    def report(self, job: str, fraction: float, message: str, partial: str | None) -> bool:
        """Record the job's progress, and return whether it should stop."""
        return not self._execute(
            _ENTER,
            "UPDATE jobs SET heard = :now, fraction = :fraction, message = :message,"
            " version = version + (:partial IS NOT NULL), partial = coalesce(:partial, partial)"
            f" WHERE {_IS_RUNNING}",
            f"SELECT 1 FROM jobs WHERE {_IS_RUNNING} AND NOT cancel",
            job=job,
            fraction=fraction,
            message=message,
            partial=partial,
        )

    def cancel(self, job: str) -> None:
        """Ask the job to stop. It does so at its next report."""
        self._execute("UPDATE jobs SET cancel = 1 WHERE id = :job", job=job)

    def finish(self, job: str, phase: str, message: str, result: str | None = None) -> None:
        """Record how the job ended. The first ending stands."""
        self._execute(
            _ENTER,
            "UPDATE jobs SET heard = :now, phase = :phase, message = :message, result = :result"
            f" WHERE {_IS_RUNNING}",
            job=job,
            phase=phase,
            message=message,
            result=result,
        )

    def _fail_the_dead(self) -> None:
        query = f"SELECT id FROM jobs WHERE phase = 'running' AND heard < :now - {SILENT_SECONDS}"
        for (job,) in self._execute(query):
            if not liveness.is_alive(self.path, job):
                self.finish(job, "failed", STOPPED)
                liveness.remove_lock(self.path, job)

    def _execute(self, *statements: str, **values: object) -> list[Any]:
        return database.execute(self.path, [_SCHEMA, *statements], values | {"now": time.time()})


def ledger() -> Ledger:
    """The ledger that all of this server's workers share."""
    return Ledger(home.cache_folder() / "jobs.db")
