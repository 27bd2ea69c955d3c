"""A long job as a page sees it: start it, show its bar, and listen for its results."""

from collections.abc import Callable
from dataclasses import dataclass

import dash
from dash import MATCH, Dash, Input, Output, no_update

from cdodash import checks
from cdodash.dashboard.jobs.ledger import ledger
from cdodash.dashboard.jobs.runner import launch
from cdodash.dashboard.server import access
from cdodash.dashboard.ui.widgets import Widget


@dataclass(frozen=True)
class LongJob:
    """`work(progress, **arguments)` is a module's function that takes and returns plain JSON."""

    name: str
    work: Callable[..., object]

    def bar(self) -> Widget:
        """Progress and a Cancel button, unseen while idle. It picks the job up after a reload."""
        return Widget("JobBar", id=self._id, job=self.running())

    def running(self) -> str | None:
        """The id of this visitor's job, if one is under way."""
        return ledger().running(self.name, access.visitor())

    def start(self, **arguments: object) -> None:
        """Call from inside a callback. If there is no room, a ValueError says so."""
        job = ledger().admit(self.name, access.visitor())
        launch(ledger(), job, self.work, arguments)
        dash.set_props(self._id, {"job": job})

    def abandon(self) -> None:
        """From inside a callback, stop the visitor's job and hide its bar."""
        if job := self.running():
            ledger().finish(job, "cancelled", "Cancelled.")
        dash.set_props(self._id, {"job": None})

    @property
    def partial(self) -> Input:
        """A callback's input for each partial result."""
        return Input(self._id, "partial")

    @property
    def result(self) -> Input:
        """A callback's input for the final result."""
        return Input(self._id, "result")

    @property
    def _id(self) -> dict[str, str]:
        return {"job": self.name}


def register(app: Dash) -> None:
    """Answer the polls of every page's bars."""
    outputs = [Output({"job": MATCH}, name) for name in ("status", "partial", "result")]
    app.callback(outputs, Input({"job": MATCH}, "poll"), prevent_initial_call=True)(_answer)


def _answer(sent: object) -> tuple[object, object, object]:
    poll = checks.instance("poll", sent, dict, "a table with the job's id")
    job = checks.instance("job", poll.get("job"), str, "text")
    if poll.get("cancel"):
        ledger().cancel(job)
    now = ledger().status(job, checks.whole("seen", poll.get("seen", 0), 0, 10**9))
    shown = {name: getattr(now, name) for name in ("phase", "fraction", "message", "version")}
    return (
        shown | {"job": job},
        now.partial if now.partial is not None and now.phase == "running" else no_update,
        now.result if now.phase == "done" else no_update,
    )
