"""Tells a job that has died from one that is only paused, as when a laptop sleeps.

A clock cannot tell them apart. So a job's processes hold a lock on a file, which the operating
system releases only when they end. The lock is SQLite's, which works alike on every platform.
"""

import sqlite3
from collections.abc import Iterator
from contextlib import ExitStack, closing, contextmanager, suppress
from pathlib import Path

from cdodash.dashboard.jobs import database


@contextmanager
def holding_lock(ledger_path: Path, job: str) -> Iterator[None]:
    """Mark the job as alive for the length of the block. Several processes may do so at once."""
    with ExitStack() as stack:
        for path in _lock_paths(ledger_path, job):
            with suppress(sqlite3.Error):
                connection = stack.enter_context(closing(sqlite3.connect(path)))
                connection.execute("BEGIN")
                connection.execute("SELECT * FROM sqlite_master")
                break
        yield


def is_alive(ledger_path: Path, job: str) -> bool:
    """Whether any process holds the job's lock."""
    for path in _lock_paths(ledger_path, job):
        try:
            if path.is_file():
                with closing(sqlite3.connect(path, timeout=0)) as connection:
                    connection.execute("BEGIN EXCLUSIVE")
                return False
        except sqlite3.Error as error:
            return database.is_busy(error)
        except OSError:
            continue
    return False


def remove_lock(ledger_path: Path, job: str) -> None:
    """Tidy up after a job that has ended."""
    for path in _lock_paths(ledger_path, job):
        with suppress(OSError):
            path.unlink()
            break


def _lock_paths(ledger_path: Path, job: str) -> Iterator[Path]:
    # A browser sends the id, so it must not be able to name another file.
    if job.isascii() and job.isalnum():
        yield from (each.with_name(f"job-{job}.lock") for each in database.locations(ledger_path))
