"""The entry point, which turns bad input into a message.

It imports nothing slow until it is ready for Ctrl+C.
"""

import errno
import io
import os
import sys
from collections.abc import Sequence

from cdodash import interrupts

BAD_INPUT = 2
INTERRUPTED = 130


def main(arguments: Sequence[str] | None = None) -> None:
    """Run a command, `serve` if none is named, and exit with its status."""
    given = _with_command(list(sys.argv[1:] if arguments is None else arguments))
    _allow_any_text()
    with interrupts.ending_at_once():
        from cdodash.cli.application import application

        run = application(only=given[:1])
    try:
        run(given, prog_name="cdodash")
    except (ValueError, OSError) as error:
        if _is_closed_pipe(error):
            # Otherwise Python would try the pipe again on its way out, and complain.
            os.dup2(os.open(os.devnull, os.O_WRONLY), sys.stdout.fileno())
            sys.exit(1)
        from cdodash.cli.output import tell

        tell(f"Error: {_describe(error)}")
        sys.exit(BAD_INPUT)
    except KeyboardInterrupt:
        sys.exit(INTERRUPTED)


def _with_command(given: list[str]) -> list[str]:
    """`cdodash --port 0` serves, as `cdodash` alone does."""
    is_named = given and (not given[0].startswith("-") or given[0] in ("--help", "--version"))
    return given if is_named else ["serve", *given]


def _allow_any_text() -> None:
    """Redirected results are UTF-8 whatever the locale, and a terminal shows what it can."""
    if isinstance(sys.stdout, io.TextIOWrapper):
        sys.stdout.reconfigure(encoding=None if sys.stdout.isatty() else "utf-8", errors="replace")


def _is_closed_pipe(error: Exception) -> bool:
    """As after `| more`. Elsewhere that is EPIPE, which typer ends on quietly."""
    is_unnamed = isinstance(error, OSError) and error.errno == errno.EINVAL and not error.filename
    return is_unnamed and sys.platform == "win32"


def _describe(error: Exception) -> str:
    if isinstance(error, OSError) and error.filename and error.strerror:
        return f"{error.filename}: {error.strerror}"
    return str(error)
