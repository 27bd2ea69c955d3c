"""Turning a failure into a message for the visitor."""

import logging

_log = logging.getLogger("cdodash")


def message_for(error: Exception) -> str:
    """Bad input speaks for itself. Anything else is a fault of ours, and goes to the log."""
    if isinstance(error, ValueError):
        text = str(error)
        return text if text.endswith((".", "?")) else f"{text}."
    _log.error("A request failed", exc_info=error)
    return "That could not be worked out. The server's log has the details."
