"""The reader's flags and problems, as a list that folds away when it is long."""

from collections.abc import Sequence

from dash import html
from dash.development.base_component import Component

from cdodash.readers import reporting

_LISTED = 200
_SHOWN_OPEN = 4


def findings_list(title: str, lines: Sequence[object], tone: str) -> Component | None:
    if not lines:
        return None
    items = html.Ul([html.Li(line) for line in reporting.shortened(lines, _LISTED)], tabIndex=0)
    return html.Details(
        [html.Summary(f"{title} ({len(lines):,})"), items],
        className=f"notice data-findings {tone}",
        open=tone == "error" or len(lines) <= _SHOWN_OPEN,
    )
