"""Finds the commands, and gives them to typer."""

import ast
import importlib
from collections.abc import Collection
from pathlib import Path
from typing import Annotated

import typer

_COMMANDS = sorted(Path(__file__).with_name("commands").glob("[!_]*.py"))


def application(only: Collection[str] | None = None) -> typer.Typer:
    """The command line. Commands outside `only` are listed but not loaded, which takes a second."""
    loaded = [path for path in _COMMANDS if only is None or path.stem in only]
    app = typer.Typer(
        add_completion=False,
        pretty_exceptions_enable=False,
        # Loading rich would take longer than all the rest of `cdodash --help`.
        rich_markup_mode="rich" if loaded else None,
    )
    app.callback()(_root)
    for path in _COMMANDS:
        if path in loaded:
            module = importlib.import_module(f"{__package__}.commands.{path.stem}")
            app.command(path.stem)(module.command)
        else:
            app.command(path.stem, short_help=_summary(path))(lambda: None)
    return app


def _summary(path: Path) -> str:
    """The first paragraph of a command's docstring, read without importing it."""
    body = ast.parse(path.read_bytes()).body
    [found] = [
        each for each in body if isinstance(each, ast.FunctionDef) and each.name == "command"
    ]
    return (ast.get_docstring(found) or "").partition("\n\n")[0]


def _show_version(asked: bool) -> None:
    if asked:
        from cdodash import __version__

        print(f"cdodash {__version__}")
        raise typer.Exit


def _root(
    version: Annotated[
        bool,
        typer.Option("--version", callback=_show_version, is_eager=True, help="Show the version."),
    ] = False,
) -> None:
    """The correlation skew of credit index tranches. With no command, opens the dashboard."""
