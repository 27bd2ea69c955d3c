"""Turning a failure into a message for the visitor."""

import logging
from functools import lru_cache

from cdodash.storage import home

_log = logging.getLogger("cdodash")


def message_for(error: Exception) -> str:
    """Bad input speaks for itself. Anything else is a fault of ours, and goes to the log."""
    if isinstance(error, ValueError):
        text = without_path(str(error))
        return text if text.endswith((".", "?")) else f"{text}."
    _log.error("A request failed", exc_info=error)
    return "That could not be worked out. The server's log has the details."


def without_path(text: str) -> str:
    """Where the store lies is for the server's log, and not for its visitors."""
    path = home.store_path()
    # An OSError quotes its path, which doubles each of Windows' backslashes.
    for spelling in (str(path), repr(str(path))[1:-1]):
        if spelling in text:
            _log_once(text)
            text = text.replace(f" at {spelling}", "").replace(spelling, path.name)
    return text


@lru_cache(maxsize=16)
def _log_once(text: str) -> None:
    _log.warning(text)
