"""The SQLite file behind the job ledger. It holds nothing of lasting value, so damage resets it."""

import logging
import os
import sqlite3
import stat
import tempfile
from collections.abc import Iterator, Mapping, Sequence
from contextlib import closing, suppress
from functools import cache
from pathlib import Path
from typing import Any

from cdodash.storage.identifiers import digest

_TIMEOUT_SECONDS = 10
_log = logging.getLogger("cdodash")


class UnavailableError(ValueError):
    """Another process holds the file, or there is nowhere to keep it."""


def execute(path: Path, statements: Sequence[str], values: Mapping[str, object]) -> list[Any]:
    """Run the statements as one transaction, and return the last one's rows.

    A damaged file is emptied and used again. One that cannot be written gives way to a spare in
    the temporary folder. Every process takes the same steps, so all end up at the same file.
    """
    for location in locations(path):
        with suppress(OSError, sqlite3.Error):
            try:
                return _transaction(location, statements, values)
            except sqlite3.Error as error:
                # Windows cannot delete a file that another process has open, but can empty it.
                location.write_bytes(b"")
                Path(f"{location}-journal").unlink(missing_ok=True)
                _log.warning("%s was damaged (%s), and has been reset.", location, error)
                return _transaction(location, statements, values)
    raise UnavailableError("Long jobs cannot run, as the server has nowhere to record them")


def locations(path: Path) -> Iterator[Path]:
    """The path, and then its spare, whose folder is made only if it is needed."""
    yield path
    with suppress(OSError):
        yield _spare_folder(path) / path.name


def is_busy(error: sqlite3.Error) -> bool:
    """Whether the error only means that another connection holds a lock."""
    return getattr(error, "sqlite_errorname", "").startswith(("SQLITE_BUSY", "SQLITE_LOCKED"))


def _transaction(path: Path, statements: Sequence[str], values: Mapping[str, object]) -> list[Any]:
    path.parent.mkdir(parents=True, exist_ok=True)
    try:
        with closing(sqlite3.connect(path, timeout=_TIMEOUT_SECONDS)) as database, database:
            database.execute("PRAGMA synchronous = OFF")
            database.execute("BEGIN IMMEDIATE")
            results = [database.execute(each, values).fetchall() for each in statements]
    except sqlite3.Error as error:
        if is_busy(error):
            raise UnavailableError("The record of long jobs is busy. Try again soon") from None
        raise
    return results[-1]


@cache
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
