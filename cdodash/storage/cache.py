"""A disposable cache of results on disk, shared by workers and kept across restarts."""

import hashlib
import json
import logging
import os
import sqlite3
import threading
import zlib
from collections.abc import Callable
from contextlib import suppress
from functools import cache, wraps
from pathlib import Path
from typing import Any, ParamSpec, TypeVar
from weakref import WeakValueDictionary

import diskcache
import orjson

from cdodash.storage import home

SIZE_LIMIT = 256 * 2**20
_WRITE_TRIES = 40
_FAULTS = (OSError, sqlite3.Error, zlib.error, ValueError, TypeError)
_lock = threading.RLock()
_log = logging.getLogger("cdodash")

P = ParamSpec("P")
R = TypeVar("R")


class _BytesOnly(diskcache.Disk):  # type: ignore[misc]
    """diskcache unpickles whatever its folder holds, which would run a stranger's code."""

    def fetch(self, mode: int, filename: str | None, value: object, read: bool) -> object:
        if mode != diskcache.core.MODE_RAW:
            raise ValueError("it holds an entry that is not plain bytes")
        return value

    def get(self, key: object, raw: bool) -> object:
        return key

    def remove(self, file_path: str) -> None:
        """Every value is kept in the database, so an entry that names a file is not ours."""


class ResultCache:
    """JSON values by key. At the first sign of damage it warns, and from then on keeps nothing."""

    def __init__(self, folder: Path, size_limit: int = SIZE_LIMIT) -> None:
        self._folder = folder
        self._warned = False
        self._making: WeakValueDictionary[str, threading.RLock] = WeakValueDictionary()
        self._disk: diskcache.Cache | None = None
        try:
            self._disk = diskcache.Cache(
                str(folder),
                disk=_BytesOnly,
                timeout=0.05,
                size_limit=size_limit,
                eviction_policy="least-recently-stored",
                disk_min_file_size=2**30,
                sqlite_mmap_size=0,
                sqlite_cache_size=256,
            )
        except (*_FAULTS, AttributeError, LookupError) as error:
            self._give_up(error)

    def get(self, key: str) -> Any:
        """The value, or None if there is none."""
        try:
            stored = None if (disk := self._disk) is None else disk.get(key)
            # zlib's checksum catches a value that was cut short or changed.
            return None if stored is None else _parsed(zlib.decompress(stored))
        except diskcache.Timeout:
            return None
        except _FAULTS as error:
            self._give_up(error)
            return None

    def put(self, key: str, text: str) -> None:
        try:
            if (disk := self._disk) is not None:
                disk.set(key, zlib.compress(text.encode(), 1))
        except diskcache.Timeout:
            pass  # Another worker is writing, and waiting would cost more than the entry saves.
        except _FAULTS as error:
            self._give_up(error)

    def put_surely(self, key: str, text: str) -> bool:
        """Whether it was kept. It tries again, since a busy cache drops a write."""
        for _ in range(_WRITE_TRIES):
            self.put(key, text)
            if self.get(key) is not None:
                return True
        return False

    def get_or_make(self, key: str, make: Callable[[], object]) -> Any:
        """A class that opens one link together waits for one computation, not one each."""
        with _lock:
            making = self._making.setdefault(key, threading.RLock())
        with making:
            if (found := self.get(key)) is not None:
                return found
            text = _as_json(make())
            self.put(key, text)
        return _parsed(text)

    def _give_up(self, error: Exception) -> None:
        if getattr(error, "sqlite_errorname", "").startswith("SQLITE_BUSY"):
            return
        with _lock:
            warned, self._warned, self._disk = self._warned, True, None
        if not warned:
            advice = "Results will not be kept. It is safe to delete."
            _log.warning("The cache in %s cannot be used: %s. %s", self._folder, error, advice)


def _as_json(value: object) -> str:
    """orjson is ten times as quick, but it refuses some values and writes NaN as null."""
    with suppress(TypeError):
        if b"null" not in (text := orjson.dumps(value, option=orjson.OPT_SERIALIZE_NUMPY)):
            return text.decode()
    return json.dumps(value)


def _parsed(text: str | bytes) -> Any:
    with suppress(orjson.JSONDecodeError):
        return orjson.loads(text)
    return json.loads(text)


def results() -> ResultCache:
    """The cache that every worker shares."""
    with _lock:
        return _open(home.cache_folder() / "results", os.getpid())


def cached(function: Callable[P, R]) -> Callable[P, R]:
    """Keep a function's results, by its name, its arguments' reprs and the code's version.

    The arguments need reprs that are whole and stable, as frozen dataclasses, numbers and tuples
    have and arrays do not. The result must be JSON, and comes back as JSON would give it.
    """

    @wraps(function)
    def lookup(*args: P.args, **kwargs: P.kwargs) -> R:
        call = (code_version(), function.__module__, function.__qualname__, args, kwargs)
        key = hashlib.sha256(repr(call).encode()).hexdigest()
        found: R = results().get_or_make(key, lambda: function(*args, **kwargs))
        return found

    return lookup


@cache
def code_version() -> str:
    """A digest of the source, so that no edit or upgrade can be served an older result."""
    digest = hashlib.sha256()
    for path in sorted(Path(__file__).parents[1].rglob("*.py")):
        digest.update(path.read_bytes())
    return digest.hexdigest()


@cache
def _open(folder: Path, process: int) -> ResultCache:
    """One for each process: a connection must not cross a fork."""
    return ResultCache(folder)
