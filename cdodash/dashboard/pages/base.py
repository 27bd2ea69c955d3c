"""A page: its table of state, its layout and its callbacks."""

from collections.abc import Callable, Collection, Mapping, Sequence
from dataclasses import dataclass
from typing import Any, Generic, TypeVar

import dash
from dash import Dash, Input, Output, no_update
from dash.development.base_component import Component
from dash.exceptions import PreventUpdate

from cdodash.dashboard.server.errors import message_for
from cdodash.dashboard.server.limiter import LIVE_MARK
from cdodash.dashboard.state import codec, deleted
from cdodash.dashboard.state.shared import Shared
from cdodash.dashboard.ui.widgets import Widget
from cdodash.models.catalog import PARAMETERS

S = TypeVar("S", bound=Shared)
F = TypeVar("F", bound=Callable[..., Any])


class Unfinished(Exception):
    """Raised by a live callback that has done a slice of its work, to be called again."""


@dataclass(frozen=True)
class LiveCallback:
    """A callback that follows the state, with one request in flight and the last always sent."""

    id: str
    answer: Callable[[Any], Any]
    outputs: Sequence[Output]
    fields: Sequence[str]
    pause_ms: int
    when: Mapping[str, object]


class Page(Generic[S]):
    def __init__(self, name: str, table: type[S], layout: Callable[[S], Component]) -> None:
        fields = codec.fields_of(table)
        if taken := [key for key, each in PARAMETERS.items() if fields[key].label != each.label]:
            raise TypeError(f"A model's parameter has the name of a setting of {name}: {taken}")
        self.name = name
        self.title = name.capitalize()
        self.path = "/" if name == "explore" else f"/{name}"
        self.table = table
        self.live_callbacks: list[LiveCallback] = []
        self.state_id = f"{name}-state"
        self._layout = layout
        self._callbacks: list[Callable[[Any], object]] = []

    def live(
        self,
        *outputs: Output,
        only: Collection[str] | None = None,
        ignore: Collection[str] = (),
        pause_ms: int = 0,
        when: Mapping[str, object] | None = None,
        name: str = "",
    ) -> Callable[[F], F]:
        """Run `function(state)` when the page opens and whenever a field that it follows changes.

        With `pause_ms` it waits until the controls have been still for that long. With `when` it
        rests until those fields have those values, as for a tab that is out of sight.
        """
        known = codec.fields_of(self.table)
        if unknown := {*(only or ()), *ignore, *(when or ())} - set(known):
            raise ValueError(f"The {self.name} page has no field {', '.join(sorted(unknown))}")
        fields = [field for field in (known if only is None else only) if field not in ignore]

        def add(function: F) -> F:
            callback_id = f"{self.name}{LIVE_MARK}{name or function.__name__.strip('_')}"
            self.live_callbacks.append(
                LiveCallback(callback_id, function, outputs, fields, pause_ms, when or {})
            )
            return function

        return add

    def live_hints(self, ignore: Collection[str] = ()) -> None:
        """Keep the controls in step with the table's `hints` and `limited`."""

        @self.live(Output(self.state_id, "hints"), ignore=ignore)
        def hints(current: S) -> dict[str, object]:
            if limited := current.limited():
                self.change(**limited)
            return self._hints(current)

    def callback(self, *dependencies: Any, **options: Any) -> Callable[[F], F]:
        """An ordinary Dash callback, for buttons and uploads. A ValueError becomes a notice."""

        def add(function: F) -> F:
            self._callbacks.append(lambda app: app.callback(*dependencies, **options)(function))
            return function

        return add

    def clientside_callback(self, function: Any, *dependencies: Any, **options: Any) -> None:
        self._callbacks.append(
            lambda app: app.clientside_callback(function, *dependencies, **options)
        )

    @property
    def state(self) -> dash.State:
        """The browser's state as a callback's argument. Pass it through `read`."""
        return dash.State(self.state_id, "data")

    def read(self, sent: object, *, carry_on: bool = False) -> S:
        """The browser's state.

        If it names something that was deleted, the page falls back and says so. An action is then
        refused, unless it can `carry_on`.
        """
        return deleted.read_or_fall_back(self.table, sent, self.state_id, carry_on=carry_on)

    def change(self, **values: object) -> None:
        """From inside a callback, move controls to these values."""
        dash.set_props(self.state_id, {"change": codec.write(self.table, values)})

    def refresh(self) -> None:
        """From inside a callback, run every live callback again, as after a write to the store."""
        dash.set_props(self.state_id, {"refresh": {}})

    def render(self, current: S) -> list[Component]:
        fields = codec.fields_of(self.table)
        sent = codec.write(self.table, vars(current))
        try:
            hints = self._hints(current)
        except ValueError:
            hints = {}  # The controls must still appear, to undo it. The panels will say why.
        holder = Widget(
            "PageState",
            id=self.state_id,
            page=self.name,
            data=sent,
            fields={name: field.describe() for name, field in fields.items()},
            shared=list(codec.fields_of(Shared)),
            hints=hints,
        )
        return [
            holder,
            *(_live_widget(live, sent) for live in self.live_callbacks),
            self._layout(current),
        ]

    def register(self, app: Dash) -> None:
        for live in self.live_callbacks:
            outputs = [*live.outputs, Output(live.id, "answer")]
            app.callback(outputs, Input(live.id, "request"))(self._answering(live))
        for register in self._callbacks:
            register(app)

    def _hints(self, current: S) -> dict[str, object]:
        fields = codec.fields_of(self.table)
        return {name: hint.describe(fields[name]) for name, hint in current.hints().items()}

    def _answering(self, live: LiveCallback) -> Callable[[object], list[object]]:
        """The callback that Dash runs. It always answers, or the browser would wait for ever."""
        unchanged = [no_update] * len(live.outputs)

        def answer(sent: object) -> list[object]:
            if isinstance(sent, dict):
                sent.pop("_turn", None)  # It only tells a repeated request from the last.
            try:
                current = self.read(sent, carry_on=True)
                if any(getattr(current, name) != value for name, value in live.when.items()):
                    raise PreventUpdate
                result = live.answer(current)
            except PreventUpdate:
                return [*unchanged, {}]
            except Unfinished:
                return [*unchanged, {"again": True}]
            except Exception as error:
                return [*unchanged, {"error": message_for(error)}]
            return [*([result] if len(live.outputs) == 1 else result), {}]

        return answer


def _live_widget(live: LiveCallback, sent: dict[str, object]) -> Widget:
    return Widget(
        "Lane",
        id=live.id,
        request=sent,
        fields=live.fields,
        targets=[output.component_id for output in live.outputs],
        pause=live.pause_ms,
        when=live.when,
    )
