"""Base correlations as a chart and as a table."""

from collections.abc import Sequence
from itertools import groupby

from dash import html
from dash.development.base_component import Component

from cdodash.dashboard.pages.data.work import Curve
from cdodash.dashboard.ui import components
from cdodash.plotting import base, formats, skew_curves
from cdodash.plotting.labels import MODEL_LABELS


def skew_chart(curves: Sequence[Curve]) -> base.Figure:
    """One market, in each model."""
    figure = skew_curves.models_figure({curve["model"]: curve for curve in curves})
    return figure | {"notes": [curves[0]["basis"], *figure.get("notes", [])]}


def table(curves: Sequence[Curve]) -> Component:
    """A row for each curve. A strike that its market lacks is empty, and a gap is a dash."""
    strikes = sorted({strike for curve in curves for strike in curve["strikes"]})
    has_notes = any(map(_first_note, curves))
    words = ["Market", "Origin", "Contract", "Model"]
    header = [*words, *(f"{strike:g}%" for strike in strikes), "Flatness"]
    rows = []
    for curve in curves:
        levels = dict(zip(curve["strikes"], curve["correlations"], strict=True))
        rows.append(
            [
                curve["market"],
                curve["origin"],
                curve["contract"],
                MODEL_LABELS[curve["model"]],
                *(formats.number(levels[strike]) if strike in levels else "" for strike in strikes),
                formats.number(curve["flatness"]),
                *([html.Span(_first_note(curve), className="data-note")] if has_notes else []),
            ]
        )
    return components.table(
        [*header, "Note"] if has_notes else header,
        rows,
        label="Base correlations in percent",
        text_columns=(*range(len(words)), len(header)),
    )


def unsaved(curves: Sequence[Curve]) -> Component:
    """Results that the store cannot keep. The table can be copied or saved from its corner."""
    *_, latest = (list(group) for _, group in groupby(curves, lambda curve: curve["market"]))
    chart = components.chart_panel(
        "data-unsaved-chart",
        latest[0]["market"],
        help="The base correlations of the latest market, in each model.",
        figure=skew_chart(latest),
    )
    listed = components.panel("Base correlations (%), not saved", table(curves))
    return html.Div([chart, listed], className="content")


def _first_note(curve: Curve) -> str:
    """The gaps above a gap have the same cause."""
    return next((note for note in curve["notes"] if note), "")
