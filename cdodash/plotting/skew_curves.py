"""Base-correlation curves, drawn alike on every page."""

from collections.abc import Mapping, Sequence
from typing import Any, TypedDict

from numpy.typing import ArrayLike

from cdodash.plotting import base
from cdodash.plotting.labels import MODEL_LABELS
from cdodash.plotting.parts import Style, by_model

_HOVER = "%{fullData.name}<br>0-%{x}%: %{y:.2f}%<extra></extra>"


class Points(TypedDict):
    """In percent, with None at a gap and its reason in `notes`."""

    strikes: list[float]
    correlations: list[float | None]
    notes: list[str]


def points_of(strikes: ArrayLike, correlations: ArrayLike, notes: Sequence[str]) -> Points:
    return {
        "strikes": base.values(strikes, 100),
        "correlations": base.values(correlations, 100),
        "notes": list(notes),
    }


def skew_figure(
    curves: Mapping[str, tuple[Points, Style]], notes: Sequence[str] = (), points: int | None = None
) -> base.Figure:
    """Named curves with their line styles, or just the first `points` of each."""
    lines, marks = [], []
    for row, (name, (whole, style)) in enumerate(curves.items()):
        curve = _first(whole, points)
        lines.append(curve_trace(name, curve, style))
        marks += crosses(name, curve, style["color"], row)
    strikes = sorted({strike for curve, _ in curves.values() for strike in curve["strikes"]})
    return base.figure(lines + marks, strike_axis(strikes), correlation_axis(), notes=notes)


def models_figure(curves: Mapping[str, Points]) -> base.Figure:
    """One market's curve in each model, by the model's key."""
    if not any(curve["strikes"] for curve in curves.values()):
        return no_strikes()
    return skew_figure(by_model(curves), reasons(curves)[:1])


def no_strikes() -> base.Figure:
    return base.message("This market's only quote is on 0-100%, which has no base correlation.")


def curve_trace(name: str, curve: Points, style: Style, **props: Any) -> base.Trace:
    looks = {"mode": "lines+markers", "line": style, "marker": {"color": style["color"], "size": 6}}
    line = base.line(name, curve["strikes"], curve["correlations"], hovertemplate=_HOVER)
    return line | looks | props


def crosses(name: str, curve: Points, colour: str, row: int, **props: Any) -> list[base.Trace]:
    """A curve's gaps, in a row of their own along the foot of the chart."""
    gaps = gaps_of(curve)
    why = [f"{name}: {note}" for note in gaps.values()]
    return [base.gap_trace(gaps, [4 + 6 * row] * len(gaps), why, colour, **props)] if gaps else []


def reasons(curves: Mapping[str, Points], lead: str = "") -> list[str]:
    """Reasons to print, for those who cannot hover over the crosses."""
    return [
        f"× {lead}{MODEL_LABELS[key]}, {strike:g}%: {note}"
        for key, curve in curves.items()
        for strike, note in gaps_of(curve).items()
    ]


def strike_axis(strikes: Sequence[float]) -> dict[str, Any]:
    span = [0, 1.08 * max(strikes, default=100)]
    return base.axis("Detachment (%)", range=span, tickvals=strikes, tickangle=0)


def correlation_axis() -> dict[str, Any]:
    """Fixed, so that a drag or a change of date moves the curves and not the axis."""
    return base.axis("Base correlation (%)", range=[-1, 102], dtick=20)


def gaps_of(curve: Points) -> dict[float, str]:
    points = zip(curve["strikes"], curve["correlations"], curve["notes"], strict=True)
    return {strike: note for strike, correlation, note in points if correlation is None}


def _first(curve: Points, count: int | None) -> Points:
    return {
        "strikes": curve["strikes"][:count],
        "correlations": curve["correlations"][:count],
        "notes": curve["notes"][:count],
    }
