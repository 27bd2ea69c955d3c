"""Finds the commands, and gives them to typer."""

import ast
import importlib
import re
from collections.abc import Collection
from pathlib import Path
from typing import Annotated, Any

import typer
from typer.core import TyperCommand

_COMMANDS = sorted(Path(__file__).with_name("commands").glob("[!_]*.py"))


class _PlainHelp(TyperCommand):
    """Flags under their panels' headings. Typer's own panels cut long flags short at 80 columns."""

    def format_options(self, ctx: Any, formatter: Any) -> None:
        panels: dict[str, list[tuple[str, str]]] = {}
        for parameter in self.get_params(ctx):
            if record := parameter.get_help_record(ctx):
                usual = f"{parameter.param_type_name.capitalize()}s"
                rows = panels.setdefault(getattr(parameter, "rich_help_panel", None) or usual, [])
                rows.append((re.sub(r"<list\[(.*)]>", r"<\1>", record[0]), record[1]))
        for heading, rows in panels.items():
            with formatter.section(heading):
                formatter.write_dl(rows)


def application(only: Collection[str] | None = None) -> typer.Typer:
    """The command line. Commands outside `only` are listed but not loaded, which takes a second."""
    app = typer.Typer(add_completion=False, pretty_exceptions_enable=False, rich_markup_mode=None)
    app.callback()(_root)
    for path in _COMMANDS:
        if only is None or path.stem in only:
            module = importlib.import_module(f"{__package__}.commands.{path.stem}")
            app.command(path.stem, cls=_PlainHelp)(module.command)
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
