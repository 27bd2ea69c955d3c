"""Moving a page's state between Python, the browser and the address."""

import dataclasses
from collections.abc import Iterable, Mapping
from dataclasses import dataclass
from typing import Any, Self, TypeVar
from urllib.parse import parse_qsl, urlencode

from cdodash.dashboard.state.fields import DeletedError, Field, Reference, shortened


@dataclass(frozen=True)
class State:
    """The base of every page's table of state."""

    @classmethod
    def at_bare_address(cls) -> Self:
        """What a page opens with when its address has no settings at all."""
        return cls()

    def conflicts(self) -> dict[str, str]:
        """Fields whose values are valid alone but not together, each with a message."""
        return {}

    def has_moved(self, names: Iterable[str]) -> bool:
        """Whether any of these fields is off its default."""
        return any(getattr(self, name) != getattr(type(self), name) for name in names)

    def data_ids(self) -> list[str]:
        """The ids of the markets, histories and pools that the page's figures rest on.

        A report lists their sources and conventions. Override this if a page ignores one of its
        references, or shows something that none of them names.
        """
        fields = fields_of(type(self))
        return [v for name, v in vars(self).items() if v and isinstance(fields[name], Reference)]

    def other_sources(self) -> list[tuple[str, str]]:
        """For a report: a label and a text for each source that `data_ids` does not cover."""
        return []

    def other_assumptions(self) -> list[tuple[str, str]]:
        """For a report: a label and a text for each assumption that is not a market's own."""
        return []


S = TypeVar("S", bound=State)


def fields_of(table: type[State]) -> dict[str, Field]:
    """The kind of each of the table's fields, by name."""
    return {entry.name: entry.metadata["kind"] for entry in dataclasses.fields(table)}


def read(table: type[S], sent: object) -> S:
    """The state that a browser sent. A ValueError names the field at fault and its range."""
    if not isinstance(sent, dict):
        raise ValueError(f"The settings must be a table of fields, not {shortened(sent)}")
    fields = fields_of(table)
    return table(**{name: _read_one(fields, name, value) for name, value in sent.items()})


def without_deleted(table: type[State], sent: object) -> tuple[object, dict[str, object]]:
    """What a browser sent, less its references to deleted things; and those references.

    They go back to their defaults, and so do the fields that a change to them resets.
    """
    if not isinstance(sent, dict):
        return sent, {}
    fields, deleted = fields_of(table), {}
    for name, value in sent.items():
        try:
            _read_one(fields, name, value)
        except DeletedError:
            deleted[name] = value
    dropped = {*deleted, *(name for name, f in fields.items() if set(f.resets) & set(deleted))}
    return {name: value for name, value in sent.items() if name not in dropped}, deleted


def write(table: type[State], values: Mapping[str, object]) -> dict[str, object]:
    """Python values in the form that the browser holds."""
    fields = fields_of(table)
    return {name: None if v is None else fields[name].write(v) for name, v in values.items()}


def from_query(table: type[S], query: str) -> tuple[S, list[str]]:
    """The state in an address, and a notice for each value that fell back to its default."""
    if not query.removeprefix("?"):
        return table.at_bare_address(), []
    fields = fields_of(table)
    values: dict[str, Any] = {}
    notices = []
    for name, text in parse_qsl(query.removeprefix("?"), keep_blank_values=True):
        if name not in fields:
            notices.append(f"This page has no setting {shortened(name)}, so it is ignored.")
            continue
        try:
            values[name] = fields[name].read(name, fields[name].parse(text))
        except ValueError as error:
            notices.append(f"{error}. Its default is used instead.")
    for name, message in table(**values).conflicts().items():
        values.pop(name, None)
        notices.append(f"{message}. Its default is used instead.")
    return table(**values), notices


def to_query(state: State) -> str:
    """The fields that are not at their defaults."""
    fields = fields_of(type(state))
    changed = {name: v for name, v in vars(state).items() if v != fields[name].default}
    pairs = {name: _text(value) for name, value in write(type(state), changed).items()}
    return urlencode(pairs, safe=",")


def _read_one(fields: Mapping[str, Field], name: str, sent: object) -> Any:
    if name not in fields:
        raise ValueError(f"There is no setting {shortened(name)}; there are {', '.join(fields)}")
    if sent is None and fields[name].default is None:
        return None
    return fields[name].read(name, sent)


def _text(value: object) -> str:
    if isinstance(value, list):
        return ",".join(value)
    if isinstance(value, bool):
        return str(value).lower()
    return f"{value:.14g}" if isinstance(value, float) else str(value)
