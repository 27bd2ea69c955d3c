"""The entry point: finds the commands, and turns bad input into a message."""

import importlib
import io
import pkgutil
import sys
from collections.abc import Sequence
from importlib import metadata
from typing import Annotated

import typer

from cdodash.cli import commands

BAD_INPUT = 2


def main(arguments: Sequence[str] | None = None) -> None:
    """Run a command, `serve` if none is named, and exit with its status."""
    given = list(sys.argv[1:] if arguments is None else arguments)
    _allow_any_text()
    try:
        application()(given or ["serve"], prog_name="cdodash")
    except (ValueError, OSError) as error:
        print(f"Error: {_describe(error)}", file=sys.stderr)
        sys.exit(BAD_INPUT)


def _allow_any_text() -> None:
    """Redirected results are UTF-8 whatever the locale, and a terminal shows what it can."""
    if isinstance(sys.stdout, io.TextIOWrapper):
        sys.stdout.reconfigure(encoding=None if sys.stdout.isatty() else "utf-8", errors="replace")


def application() -> typer.Typer:
    app = typer.Typer(add_completion=False, pretty_exceptions_enable=False)
    app.callback()(_root)
    for found in pkgutil.iter_modules(commands.__path__):
        module = importlib.import_module(f"{commands.__name__}.{found.name}")
        app.command(found.name)(module.command)
    return app


def _show_version(asked: bool) -> None:
    if asked:
        print(f"cdodash {metadata.version('cdodash')}")
        raise typer.Exit


def _root(
    version: Annotated[
        bool,
        typer.Option("--version", callback=_show_version, is_eager=True, help="Show the version."),
    ] = False,
) -> None:
    """The correlation skew of credit index tranches. With no command, opens the dashboard."""


def _describe(error: Exception) -> str:
    if isinstance(error, OSError) and error.filename and error.strerror:
        return f"{error.filename}: {error.strerror}"
    return str(error)
