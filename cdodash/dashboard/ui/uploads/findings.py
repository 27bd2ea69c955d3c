"""What the reader has to say, as a sentence and as lists that fold away when they are long."""

from dash import html
from dash.development.base_component import Component

from cdodash.dashboard.ui import components
from cdodash.dashboard.ui.uploads.review import Lines, Review
from cdodash.dashboard.ui.uploads.upload import BrowserUpload

_SHOWN_OPEN = 4


def not_read_yet(upload: BrowserUpload) -> Component:
    """What stands in for the summary while a job reads the upload, or after it is cancelled."""
    return html.P([html.B(upload.subject), " has not been read yet."])


def summary(review: Review) -> Component:
    """What the upload holds, or why it cannot be used."""
    text: list[Component | str] = [html.B(review["subject"]), " "] if review["subject"] else []
    text.append(review["summary"])
    return components.notice(text, "error") if review["tone"] == "error" else html.P(text)


def findings_list(title: str, lines: Lines, tone: str) -> Component | None:
    """A titled list, or nothing if there are no lines."""
    if not lines["count"]:
        return None
    items = html.Ul([html.Li(line) for line in lines["first"]], tabIndex=0)
    return html.Details(
        [html.Summary(f"{title} ({lines['count']:,})"), items],
        className=f"notice data-findings {tone}",
        open=tone == "error" or lines["count"] <= _SHOWN_OPEN,
    )


def left_out(review: Review) -> Component | None:
    """The rows or days that could not be read."""
    title = "It cannot be used" if review["found"] is None else "Left out"
    return findings_list(title, review["problems"], "error")


def flagged(flags: Lines) -> Component | None:
    """The figures that were read, but look odd."""
    return findings_list("Looks wrong, and is kept", flags, "warning")
