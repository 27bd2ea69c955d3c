"""Finds the commands, and gives them to typer."""

import importlib
import pkgutil
from importlib import metadata
from typing import Annotated

import typer

from cdodash.cli import commands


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
