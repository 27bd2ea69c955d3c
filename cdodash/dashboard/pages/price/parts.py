"""A part of the page that is worked out on its own: at once if it is quick, or else in a job."""

import json
from collections.abc import Callable, Collection, Iterable, Mapping, Sequence
from contextlib import suppress
from dataclasses import KW_ONLY, dataclass
from typing import Any

from plotly.io.json import to_json_plotly

from cdodash.dashboard.jobs.signatures import signature
from cdodash.dashboard.pages.price.state import Price
from cdodash.dashboard.pages.price.terms import Terms
from cdodash.dashboard.server.errors import message_for
from cdodash.dashboard.state.codec import fields_of, write
from cdodash.dashboard.ui import components
from cdodash.plotting import base
from cdodash.risk.position import Progress
from cdodash.storage import cache

POSITION = ("side", "notional", "coupon")
STRIKES = ("attach", "detach")
LONGEST_WAIT_SECONDS = 4.0
WAITING = "This takes a while, and appears once “Work it out”, above, is done."


@dataclass(frozen=True)
class Part:
    """`draw` gives a value for each of `outputs`, which maps ids to properties.

    A part follows the trade's terms except those in `ignore`, and its `own` settings. It is worked
    out only while its `view` is open, or always if it has none. A job shows its `drafts` on the
    way: rougher values, each with the share of the work that it took. If it has no rougher
    values, it may have `draw_with_progress`, which a job then calls in place of `draw`.
    """

    name: str
    outputs: Mapping[str, str]
    draw: Callable[[Price], Sequence[object]]
    seconds: Callable[[Price], float]
    _: KW_ONLY
    view: str = ""
    own: Collection[str] = ()
    ignore: Collection[str] = ()
    drafts: Callable[[Price], Iterable[tuple[float, Sequence[object]]]] = lambda _: ()
    draw_with_progress: Callable[[Price, Progress], Sequence[object]] | None = None

    @property
    def fields(self) -> list[str]:
        return [*(name for name in fields_of(Terms) if name not in self.ignore), *self.own]

    def settings(self, state: Price) -> dict[str, object]:
        """Those that it follows, as the browser holds them."""
        return write(Price, {name: getattr(state, name) for name in self.fields})

    def is_open(self, state: Price) -> bool:
        return self.view in ("", state.view)

    def needs_job(self, state: Price) -> bool:
        # Settings that are refused have their message at once.
        with suppress(ValueError):
            return self.seconds(state) > LONGEST_WAIT_SECONDS and not self._kept(state)
        return False

    def answer(self, state: Price) -> Sequence[object]:
        if self.needs_job(state):
            return self._stand_in(WAITING, "info")
        return self.worked_out(state)

    def worked_out(self, state: Price, progress: Progress | None = None) -> Sequence[object]:
        """As JSON. A refusal takes the result's place, so that no older number stays in sight."""
        if kept := self._kept(state):
            return kept
        try:
            if progress and self.draw_with_progress:
                drawn = self.draw_with_progress(state, progress)
            else:
                drawn = self.draw(state)
        except ValueError as error:
            drawn = self._stand_in(message_for(error), "error")
        text = to_json_plotly(drawn)
        cache.results().put(self._key(state), text)
        return list(json.loads(text))

    def parcel(self, state: Price, values: Sequence[object]) -> dict[str, object]:
        """Values as a job sends them: with their outputs, and the settings that they hold for."""
        plain = json.loads(to_json_plotly(values))
        outputs = [[*to, value] for to, value in zip(self.outputs.items(), plain, strict=True)]
        return {"settings": self.settings(state), "outputs": outputs}

    def _kept(self, state: Price) -> list[Any] | None:
        kept: list[Any] | None = cache.results().get(self._key(state))
        return kept

    def _key(self, state: Price) -> str:
        # A market keeps its id when its quotes change, and a list of names never changes.
        return signature(
            self.name, state.chosen_market(), state.other_tenors(), self.settings(state)
        )

    def _stand_in(self, text: str, tone: components.Tone) -> list[object]:
        """The message goes where the first result would, and the rest are emptied."""
        said = components.notice(text, tone)
        return [
            base.message(text) if kind == "figure" else None if position else said
            for position, kind in enumerate(self.outputs.values())
        ]
