"""Base correlations as a chart and as a table."""

from collections.abc import Sequence
from itertools import groupby

from dash import html
from dash.development.base_component import Component

from cdodash.dashboard import components, formats
from cdodash.dashboard.figures import base
from cdodash.dashboard.pages.data.work import Curve
from cdodash.dashboard.shared import MODEL_LABELS

_HOVER = "0-%{x}%: %{y:.2f}%<extra>%{fullData.name}</extra>"


def skew_chart(curves: Sequence[Curve]) -> base.Figure:
    """One market, in each model."""
    strikes = curves[0]["strikes"]
    if not strikes:
        return base.message("This market's only quote is on 0-100%, which has no base correlation.")
    traces = []
    for place, curve in enumerate(curves):
        key = curve["model"]
        x, y = curve["strikes"], curve["correlations"]
        traces.append(
            base.model_trace(
                key, MODEL_LABELS[key], x, y, mode="lines+markers", hovertemplate=_HOVER
            )
        )
        gaps = {
            strike: note
            for strike, rho, note in zip(x, y, curve["notes"], strict=True)
            if rho is None
        }
        if gaps:
            height, colour = [4 + 5 * place] * len(gaps), base.model_line(key)["color"]
            traces.append(base.gap_trace(gaps, height, list(gaps.values()), colour))
    notes = [f"{MODEL_LABELS[c['model']]}: {note}" for c in curves if (note := _first_note(c))]
    return base.figure(
        traces,
        base.axis("Detachment (%)", range=[0, 1.08 * strikes[-1]], tickvals=strikes),
        base.axis("Base correlation (%)", range=[0, 101], dtick=20),
        notes=notes[:1],
    )


def table(curves: Sequence[Curve]) -> Component:
    """A row for each curve. A strike that its market lacks is empty, and a gap is a dash."""
    strikes = sorted({strike for curve in curves for strike in curve["strikes"]})
    has_notes = any(map(_first_note, curves))
    header = ["Market", "Origin", "Model", *(f"{strike:g}%" for strike in strikes), "Flatness"]
    rows = []
    for curve in curves:
        levels = dict(zip(curve["strikes"], curve["correlations"], strict=True))
        rows.append(
            [
                curve["market"],
                curve["origin"],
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
        text_columns=(0, 1, 2, len(header)),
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
