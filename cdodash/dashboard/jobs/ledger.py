"""The record of long jobs, in SQLite, so that any worker can start, watch or cancel one."""

import json
import os
import secrets
import sqlite3
import stat
import tempfile
import time
from collections.abc import Iterator
from contextlib import closing, contextmanager, suppress
from dataclasses import dataclass
from functools import cache
from pathlib import Path

from cdodash.storage import home
from cdodash.storage.identifiers import digest

MOST_RUNNING = max(2, (os.cpu_count() or 1) // 2)
SILENT_SECONDS = 30
_KEPT_SECONDS = 3600
_SCHEMA = """CREATE TABLE IF NOT EXISTS jobs (
    id TEXT PRIMARY KEY, name TEXT, visitor TEXT, heard REAL,
    phase TEXT DEFAULT 'running', cancel INTEGER DEFAULT 0, fraction REAL DEFAULT 0,
    message TEXT DEFAULT 'Starting', partial TEXT, version INTEGER DEFAULT 0, result TEXT)"""


@dataclass(frozen=True)
class Status:
    """`phase` is running, done, cancelled or failed. `version` counts the partial results."""

    phase: str
    fraction: float
    message: str
    version: int
    partial: object
    result: object


@dataclass(frozen=True)
class Ledger:
    path: Path

    def admit(self, name: str, visitor: str) -> str:
        """A new job's id, or a ValueError if there is no room for it."""
        with self._transaction() as database:
            database.execute("DELETE FROM jobs WHERE heard < ?", (time.time() - _KEPT_SECONDS,))
            rows = database.execute("SELECT visitor FROM jobs WHERE phase = 'running'").fetchall()
            if (visitor,) in rows:
                raise ValueError("You already have a long job running. Wait for it, or cancel it.")
            if len(rows) >= MOST_RUNNING:
                raise ValueError(f"The server is busy with {len(rows)} long jobs. Try again soon.")
            job = secrets.token_hex(16)
            database.execute(
                "INSERT INTO jobs (id, name, visitor, heard) VALUES (?, ?, ?, ?)",
                (job, name, visitor, time.time()),
            )
        return job

    def running(self, name: str, visitor: str) -> str | None:
        with self._transaction() as database:
            query = "SELECT id FROM jobs WHERE name = ? AND visitor = ? AND phase = 'running'"
            row = database.execute(query, (name, visitor)).fetchone()
        return row[0] if row else None

    def status(self, job: str, seen: int = 0) -> Status:
        """The partial result is left out unless it is newer than version `seen`."""
        with self._transaction() as database:
            row = database.execute(
                "SELECT phase, fraction, message, version, iif(version > ?, partial, NULL), result"
                " FROM jobs WHERE id = ?",
                (seen, job),
            ).fetchone()
        if row is None:
            return Status("failed", 0, "The server no longer knows this job.", seen, None, None)
        phase, fraction, message, version, *texts = row
        return Status(phase, fraction, message, version, *(json.loads(t or "null") for t in texts))

    def report(self, job: str, fraction: float, message: str, partial: str | None) -> bool:
        """Record that the job is alive, and return whether it should stop."""
        with self._transaction() as database:
            database.execute(
                "UPDATE jobs SET heard = ?, fraction = ?, message = ?, version = version + ?,"
                " partial = coalesce(?, partial) WHERE id = ? AND phase = 'running'",
                (time.time(), fraction, message, partial is not None, partial, job),
            )
            query = "SELECT 1 FROM jobs WHERE id = ? AND phase = 'running' AND NOT cancel"
            return database.execute(query, (job,)).fetchone() is None

    def cancel(self, job: str) -> None:
        with self._transaction() as database:
            database.execute("UPDATE jobs SET cancel = 1 WHERE id = ?", (job,))

    def finish(self, job: str, phase: str, message: str, result: str | None = None) -> None:
        """The first ending stands."""
        with self._transaction() as database:
            database.execute(
                "UPDATE jobs SET phase = ?, message = ?, result = ?"
                " WHERE id = ? AND phase = 'running'",
                (phase, message, result, job),
            )

    @contextmanager
    def _transaction(self) -> Iterator[sqlite3.Connection]:
        self.path.parent.mkdir(parents=True, exist_ok=True)
        with closing(sqlite3.connect(self.path, timeout=10)) as database, database:
            database.execute("PRAGMA synchronous = OFF")
            database.execute("BEGIN IMMEDIATE")
            database.execute(_SCHEMA)
            database.execute(
                "UPDATE jobs SET phase = 'failed', message = 'The job stopped unexpectedly.'"
                " WHERE phase = 'running' AND heard < ?",
                (time.time() - SILENT_SECONDS,),
            )
            yield database


def ledger() -> Ledger:
    return _usable(home.cache_folder() / "jobs.db")


@cache
def _usable(path: Path) -> Ledger:
    """The ledger in the cache folder; or, if that is damaged or read-only, a temporary one."""
    with suppress(OSError, sqlite3.Error):
        Ledger(path).running("", "")
        return Ledger(path)
    return Ledger(_spare_folder(path) / path.name)


def _spare_folder(path: Path) -> Path:
    """The same for every worker, unless another user could read it or has taken its name."""
    user = os.getuid() if hasattr(os, "getuid") else None
    folder = Path(tempfile.gettempdir(), f"cdodash-{digest(f'{user} {path}', 12)}")
    with suppress(OSError):
        folder.mkdir(mode=0o700, exist_ok=True)
        found = folder.lstat()
        is_private = (found.st_uid, stat.filemode(found.st_mode)) == (user, "drwx------")
        if is_private or user is None:  # On Windows each user has a temporary folder.
            return folder
    return Path(tempfile.mkdtemp(prefix="cdodash-"))
