"""Controls. Each is given a field's name, and takes its label, range and help from the table."""

from collections.abc import Callable, Iterable, Mapping, Sequence
from dataclasses import asdict, dataclass

from cdodash.dashboard.state.codec import State, fields_of
from cdodash.dashboard.state.fields import Field, Flag, Number
from cdodash.dashboard.ui.widgets import Widget


@dataclass(frozen=True)
class Option:
    value: str
    label: str
    group: str = ""
    badge: str = ""


@dataclass(frozen=True)
class Hint:
    """How a control should look, given the rest of the state. Numbers are in Python's units.

    `value` is shown while the field is None, `reach` narrows a slider and its box, `dim` is the
    reason that the field is ignored, and `note` is a line of text under the control.
    """

    value: object = None
    reach: tuple[float, float] | None = None
    dim: str = ""
    note: str = ""
    options: Sequence[Option] | None = None

    def describe(self, field: Field) -> dict[str, object]:
        return {
            "value": None if self.value is None else field.write(self.value),
            "reach": self.reach and [field.write(end) for end in self.reach],
            "dim": self.dim,
            "note": self.note,
            "options": _listed(self.options),
        }


def slider(name: str, *, compact: bool = False, id: str | None = None) -> Widget:
    """A slider with a box to type in. `compact` puts it on one line, for a panel's toolbar.

    A control with an `id` has a `live` property, in which a callback can send parts of its hint.
    """
    return Widget("Slider", name=name, compact=compact, id=id)


def number_box(name: str) -> Widget:
    return Widget("Slider", name=name, boxOnly=True)


def select(
    name: str,
    options: Iterable[Option] | None = None,
    *,
    compact: bool = False,
    id: str | None = None,
) -> Widget:
    """A drop-down list. A hint's options come first, then these, then the field's own."""
    return Widget("Select", name=name, options=_listed(options), compact=compact, id=id)


def segmented(
    name: str, options: Iterable[Option] | None = None, *, compact: bool = False
) -> Widget:
    """A few choices side by side. `compact` hides the label from sight."""
    return Widget("Segmented", name=name, options=_listed(options), compact=compact)


def toggles(name: str, swatches: Mapping[str, Mapping[str, object]] | None = None) -> Widget:
    """A check box for each option of a `Several` field, with its line style if it has one."""
    return Widget("Toggles", name=name, swatches=swatches)


def switch(name: str, *, compact: bool = False) -> Widget:
    return Widget("Switch", name=name, compact=compact)


def usual(table: type[State], names: Iterable[str]) -> list[Widget]:
    """A slider for each number, a switch for each flag and a list for each choice."""
    makers: dict[type[Field], Callable[[str], Widget]] = {Number: slider, Flag: switch}
    fields = fields_of(table)
    return [makers.get(type(fields[name]), select)(name) for name in names]


def _listed(options: Iterable[Option] | None) -> list[dict[str, str]] | None:
    return None if options is None else [asdict(option) for option in options]
