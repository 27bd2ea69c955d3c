"""The store's SQLite file: opening it safely, checking it, and bringing it up to date."""

import re
import secrets
import sqlite3
from collections.abc import Iterator, Sequence
from contextlib import closing, contextmanager
from pathlib import Path
from typing import Any

from cdodash.storage.identifiers import digest
from cdodash.storage.migrations import APPLICATION_ID, MIGRATIONS

_WAIT_TO_READ, _WAIT_TO_WRITE = 5.0, 60.0


class StoreError(ValueError):
    """The store cannot be used just now. The message says why, in words fit to show."""


class DamagedStoreError(StoreError):
    """The file is not a sound store, and will not be until someone replaces it."""


class CorruptionError(sqlite3.DatabaseError):
    """Damage that SQLite itself does not notice."""


def revision(path: Path) -> str:
    """A token that differs after every write, by any process."""
    with _explained(path, "read"):
        if not path.exists():
            # A drive or a share that is offline must not pass for an empty store.
            Path(path.anchor or ".").stat()
            return ""
        with closing(_open_to_read(path)) as connection:
            if _format_of(connection, path) == 0:
                return ""
            tokens = connection.execute("SELECT revision FROM state").fetchall()
        status = path.stat()
    # The file's own times and size also catch changes made by other programs.
    return digest(f"{tokens} {status.st_mtime_ns} {status.st_size}", 16)


@contextmanager
def reading(path: Path) -> Iterator[sqlite3.Connection]:
    """One consistent view of the store in today's format. The file stays as it is."""
    with _explained(path, "read"), closing(_open_to_read(path)) as connection:
        connection.execute("BEGIN")
        version = _verified_format(connection, path)
        if version == len(MIGRATIONS):
            yield connection
            return
        with closing(sqlite3.connect(":memory:", isolation_level=None)) as copy:
            connection.backup(copy)
            _migrate(copy, version)
            yield copy


@contextmanager
def writing(path: Path) -> Iterator[sqlite3.Connection]:
    """One transaction, alone among writers: all of it reaches the disk, or none of it."""
    with _explained(path, "saved to"):
        path.parent.mkdir(parents=True, exist_ok=True, mode=0o700)
        # Look read-only first: even opening a file to write can alter one that is not ours.
        revision(path)
        with closing(_connect(path, "rwc", _WAIT_TO_WRITE)) as connection:
            connection.execute("PRAGMA synchronous = EXTRA")
            # Quotes are confidential: what is deleted must not linger in free pages.
            connection.execute("PRAGMA secure_delete = ON")
            # Without spilling, readers are only kept out during the commit itself.
            connection.execute("PRAGMA cache_spill = OFF")
            connection.execute("BEGIN IMMEDIATE")
            _migrate(connection, _verified_format(connection, path))
            yield connection
            if connection.total_changes:
                connection.execute("UPDATE state SET revision = ?", (secrets.token_hex(8),))
            connection.execute("COMMIT")


def put(connection: sqlite3.Connection, table: str, *row: object) -> None:
    """Write a row with a checksum, since SQLite cannot see damage inside a value."""
    slots = ", ".join("?" * (len(row) + 1))
    connection.execute(f"INSERT OR REPLACE INTO {table} VALUES ({slots})", (*row, _checksum(row)))


def rows(connection: sqlite3.Connection, table: str) -> Iterator[Sequence[Any]]:
    for *row, checksum in connection.execute(f"SELECT * FROM {table}"):
        if checksum != _checksum(row):
            raise CorruptionError(f"a row of {table} fails its checksum")
        yield row


def _checksum(row: Sequence[object]) -> str:
    return digest("\x1f".join(map(str, row)), 16)


def sqlite_address(uri: str) -> str:
    """SQLite takes no host in an address, so a network share's server must go in the path."""
    # Windows' prefix for long paths, \\?\, is not part of the address.
    uri = re.sub(r"^file://(?:%3F|\?)/(UNC/)?", lambda m: "file://" if m[1] else "file:///", uri)
    return uri if uri.startswith("file:///") else uri.replace("file://", "file:////", 1)


def _connect(path: Path, mode: str, wait: float) -> sqlite3.Connection:
    address = f"{sqlite_address(path.absolute().as_uri())}?mode={mode}"
    return sqlite3.connect(address, uri=True, timeout=wait, isolation_level=None)


def _open_to_read(path: Path) -> sqlite3.Connection:
    connection = _connect(path, "ro", _WAIT_TO_READ)
    try:
        connection.execute("PRAGMA user_version")
    except sqlite3.Error as error:
        connection.close()
        if _code_of(error) != "SQLITE_READONLY_ROLLBACK":
            raise
        # A writer was killed, and undoing its half-written work takes write access.
        return _connect(path, "rw", _WAIT_TO_READ)
    return connection


def _format_of(connection: sqlite3.Connection, path: Path) -> int:
    owner, version, tables = connection.execute(
        "SELECT *, (SELECT count(*) FROM sqlite_master)"
        " FROM pragma_application_id, pragma_user_version"
    ).fetchone()
    if version > len(MIGRATIONS):
        raise StoreError(
            f"The store at {path} was written by a newer version of cdodash (format {version}; "
            f"this one reads up to {len(MIGRATIONS)}). It has been left untouched. "
            "Upgrade cdodash to open it."
        )
    is_blank = (owner, version, tables) == (0, 0, 0)
    if not is_blank and (owner != APPLICATION_ID or version < 1):
        raise CorruptionError("it is not a cdodash store")
    return int(version)


def _verified_format(connection: sqlite3.Connection, path: Path) -> int:
    version = _format_of(connection, path)
    if connection.execute("PRAGMA integrity_check(1)").fetchone() != ("ok",):
        raise CorruptionError("it fails SQLite's integrity check")
    return version


def _migrate(connection: sqlite3.Connection, version: int) -> None:
    connection.create_function("row_checksum", -1, lambda *row: _checksum(row))
    for number, statements in enumerate(MIGRATIONS[version:], start=version + 1):
        for statement in statements:
            connection.execute(statement)
        connection.execute(f"PRAGMA user_version = {number}")


def _code_of(error: Exception) -> str:
    return str(getattr(error, "sqlite_errorname", ""))


@contextmanager
def _explained(path: Path, action: str) -> Iterator[None]:
    try:
        yield
    except (sqlite3.Error, OSError, UnicodeDecodeError) as error:
        raise _explanation(error, path, action) from error


def _explanation(error: Exception, path: Path, action: str) -> StoreError:
    code = _code_of(error)
    if code.startswith(("SQLITE_BUSY", "SQLITE_LOCKED")):
        cause = "another program is holding it; try again"
    elif code.startswith(("SQLITE_FULL", "SQLITE_IOERR")):
        cause = f"the disk is full or failing ({error})"
    elif code.startswith(("SQLITE_READONLY", "SQLITE_CANTOPEN", "SQLITE_PERM")):
        cause = f"the file or its folder does not allow it ({error})"
    elif isinstance(error, OSError):
        cause = error.strerror or str(error)
    else:
        return DamagedStoreError(
            f"The store at {path} is damaged: {error}. It has been left untouched. "
            "Restore it from a backup, or move it aside to start a new one."
        )
    return StoreError(
        f"The store at {path} could not be {action}: {cause}. Nothing in it has changed."
    )
