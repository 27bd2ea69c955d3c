"""Lets commands share flags: a parameter that is a dataclass stands for one flag per field."""

import dataclasses
import functools
import inspect
from collections.abc import Callable
from typing import Any


def with_flag_groups(command: Callable[..., None]) -> Callable[..., None]:
    """Show typer each dataclass's fields, and hand the command the dataclass built from them."""
    own = inspect.signature(command).parameters
    groups: dict[str, Any] = {
        name: each.annotation
        for name, each in own.items()
        if dataclasses.is_dataclass(each.annotation)
    }
    members = {name: inspect.signature(group).parameters for name, group in groups.items()}
    flat = [
        parameter.replace(kind=inspect.Parameter.KEYWORD_ONLY)
        for name, each in own.items()
        for parameter in (members[name].values() if name in groups else [each])
    ]

    @functools.wraps(command)
    def run(**flags: Any) -> None:
        built = {
            name: group(**{field: flags.pop(field) for field in members[name]})
            for name, group in groups.items()
        }
        command(**flags, **built)

    run.__signature__ = inspect.Signature(flat)  # type: ignore[attr-defined]
    run.__annotations__ = {parameter.name: parameter.annotation for parameter in flat}
    return run


def flag_name(field: str) -> str:
    return "--" + field.replace("_", "-")
