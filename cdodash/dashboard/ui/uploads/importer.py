"""The way from an upload to its review, which quotes, curves and lists of names all take.

The browser holds the upload (the draft) and the user's answers, and a change to either has it read
again: at once if it is small, or else in a job, with a progress bar and Cancel.
"""

import json
from collections.abc import Callable, Sequence
from dataclasses import dataclass
from typing import Any

import dash
from dash import Input, Output, State, dcc, html
from dash.development.base_component import Component

from cdodash import checks
from cdodash.dashboard.jobs.bar import LongJob
from cdodash.dashboard.jobs.ledger import READING
from cdodash.dashboard.jobs.runner import Progress
from cdodash.dashboard.pages.base import Page
from cdodash.dashboard.ui.uploads.review import Review
from cdodash.dashboard.ui.uploads.upload import BrowserUpload
from cdodash.dashboard.ui.widgets import Widget

_CONTROLS = ("questions", "rows", "answered", "others", "preview")


@dataclass(frozen=True)
class Importer:
    """`review(progress, draft, answers, ...)` is a module's function, and gives a `Review`.

    `name` starts the ids of its parts. `holds` is what it reads: quotes, curve or names.
    """

    name: str
    holds: str
    review: Callable[..., Review]
    upload_type: type[BrowserUpload] = BrowserUpload

    @property
    def draft(self) -> str:
        """The id of the store whose `data` is the upload, or None."""
        return f"{self.name}-draft"

    @property
    def settings(self) -> str:
        """The id of the widget whose `value` is the user's answers."""
        return f"{self.name}-settings"

    @property
    def states(self) -> tuple[State, State]:
        """The upload and the answers, as a callback's arguments."""
        return State(self.draft, "data"), State(self.settings, "value")

    def store(self) -> Component:
        """Holds the upload. It goes anywhere in the layout."""
        return dcc.Store(id=self.draft)

    def bar(self) -> Component:
        """Progress and Cancel, seen only while a large upload is read."""
        return html.Div(Widget("JobBar", id={"job": self._job.name}), className="data-job")

    def controls(self) -> Component:
        """The questions, the preview of the sheet, and the assumptions."""
        return Widget("ReadingSettings", id=self.settings, reader=self.holds, value={})

    def register(
        self,
        page: Page[Any],
        *states: State,
        started: Callable[..., dict[str, object] | None],
        show: Callable[..., None],
        running: Sequence[tuple[Output, object, object]] = (),
    ) -> None:
        """Call `started(upload, is_new, *states)` before a reading, `show(review, *states)` after.

        The upload is None when it is discarded. `started` may return more arguments for `review`.
        """

        def finish(review: Review, *values: object) -> None:
            dash.set_props(self.settings, review["settings"])
            show(review, *values)

        @page.callback(
            Input(self.draft, "data"),
            Input(self.settings, "value"),
            State({"job": self._job.name}, "job"),
            *states,
            running=list(running) or None,
            prevent_initial_call=True,
        )
        def read(sent: Any, answers: object, last_job: object, *values: object) -> None:
            if last_job:
                self._job.abandon()
            upload = None if sent is None else self.upload_type.of(sent)
            is_new = f"{self.draft}.data" in dash.ctx.triggered_prop_ids
            more = started(upload, is_new, *values) or {}
            if is_new:
                dash.set_props(self.settings, dict.fromkeys(_CONTROLS))
            if upload is None:
                return
            given = checks.instance("options", answers or {}, dict, "a table of options")
            arguments = {"draft": vars(upload), "answers": given} | more
            if upload.is_large:
                self._job.abandon()  # One that was started before the page was last opened.
                self._job.start(**arguments)
            else:
                finish(self.review(Progress(), **arguments), *values)

        page.callback(self._job.result, *states, prevent_initial_call=True)(finish)

    @property
    def _job(self) -> LongJob:
        return LongJob(self.name + READING, self.review)


def kept_in_browser(page: Page[Any], form: str, parts: Sequence[tuple[str, str]]) -> None:
    """Keep these properties while a draft is open, for the KeptDrafts widget to put back."""
    keys = json.dumps([f"{id}.{name}" for id, name in parts])
    page.clientside_callback(
        f"(...values) => window.cdodash.keepDraft({form!r}, "
        f"Object.fromEntries({keys}.map((key, i) => [key, values[i]])))",
        *(Input(id, name) for id, name in parts),
        prevent_initial_call=True,
    )
