"""Thin tranches across the capital structure, under both interpolations."""

from collections.abc import Mapping, Sequence
from dataclasses import replace

from dash.development.base_component import Component

from cdodash.dashboard.pages.price import runtime_estimate
from cdodash.dashboard.pages.price.parts import POSITION, STRIKES, Part
from cdodash.dashboard.pages.price.state import Price
from cdodash.dashboard.pages.price.terms import INTERPOLATION_LABELS
from cdodash.dashboard.ui import components, controls
from cdodash.plotting import base, formats
from cdodash.plotting.base import Figure, Trace
from cdodash.risk.thin_tranches import Slice, thin_tranches

_LINES = {
    "linear": {"color": base.series_colour(0), "width": 2.2},
    "expected_loss": {"color": base.series_colour(3), "width": 2.2, "dash": "5px,3px"},
}
_LEAST_DRAWN = 1e-7
_MOST_NAMED = 8
_INHERITED = (
    " The prices at the quoted strikes already have this, from the quotes or from the mapping, so "
    "no interpolation can remove it."
)


def section() -> list[Component]:
    return [
        components.chart_panel(
            "price-thin",
            "Thin tranches across the capital structure",
            help="A slice can never be riskier than the one below it, so this staircase should "
            "only fall. Where it rises, selling protection on the upper slice and buying it on "
            "the lower is an arbitrage.",
            term="interpolation",
            tools=[controls.slider("width", compact=True)],
        )
    ]


def draw(state: Price) -> list[object]:
    # The slices do not depend on the tranche, so crossed strikes need not stop them.
    trade = replace(state, attach=0.0, detach=1.0).trade()
    found = {
        key: thin_tranches(replace(trade, interpolation=key).pricer(), state.width)
        for key in INTERPOLATION_LABELS
    }
    return [thin_figure(found, trade.curve.detachments.tolist())]


def thin_figure(found: Mapping[str, Sequence[Slice]], quoted: Sequence[float]) -> Figure:
    every = [each for slices in found.values() for each in slices]
    if all(each.gap for each in every):
        return base.message(every[0].gap)
    # A log axis has no place for a spread of zero or less, so its mark goes below the rest.
    floor = min((each.spread for each in every if each.spread > _LEAST_DRAWN), default=1e-4) / 2
    traces = [_staircase(key, slices) for key, slices in found.items()]
    if marked := [each for each in every if each.arbitrage]:
        traces.append(_arbitrage_marks(marked, floor))
    if gaps := [each for each in found["linear"] if each.gap]:
        traces.append(
            base.gap_trace(_middles(gaps), [1e4 * floor] * len(gaps), [g.gap for g in gaps])
        )
    rule = {"type": "line", "yref": "paper", "y0": 0, "y1": 1, "layer": "below"}
    style = {"color": base.MUTED, "width": 1, "dash": "dot"}
    figure = base.figure(
        traces,
        base.axis(
            "Strike (%); the dotted lines are quoted",
            range=[0, 100 * every[-1].detach],
            showgrid=False,
        ),
        base.axis("Fair spread (bp, log scale)", type="log", dtick="D2", tickformat=",~g"),
        notes=[_verdict(key, slices) for key, slices in found.items()],
        shapes=[{**rule, "x0": 100 * k, "x1": 100 * k, "line": style} for k in quoted],
    )
    return figure | {"csv": _rows(found)}


def _middles(slices: Sequence[Slice]) -> list[float]:
    return base.values([(each.attach + each.detach) / 2 for each in slices], 100)


def _staircase(key: str, slices: Sequence[Slice]) -> Trace:
    x = base.values([strike for each in slices for strike in (each.attach, each.detach)], 100)
    twice = [each for each in slices for _ in range(2)]
    y = [1e4 * each.spread if each.spread > _LEAST_DRAWN else None for each in twice]
    text = [f"{each.label}: {formats.basis_points(each.spread)}" for each in twice]
    return base.line(
        INTERPOLATION_LABELS[key], x, y, line=_LINES[key], text=text, hovertemplate="%{text}"
    )


def _arbitrage_marks(marked: Sequence[Slice], floor: float) -> Trace:
    reasons = [
        base.wrapped(f"{each.label}: {formats.basis_points(each.spread)}. {each.arbitrage}")
        for each in marked
    ]
    return base.line(
        "Arbitrage",
        _middles(marked),
        base.values([max(each.spread, floor) for each in marked], 1e4),
        mode="markers",
        marker={
            "symbol": "circle-open",
            "size": 15,
            "color": "var(--error)",
            "line": {"width": 2.5},
        },
        text=reasons,
        hovertemplate="%{text}<extra></extra>",
    )


def _verdict(key: str, slices: Sequence[Slice]) -> str:
    def listed(chosen: list[Slice]) -> str:
        more = f" and {len(chosen) - _MOST_NAMED} more" if len(chosen) > _MOST_NAMED else ""
        return ", ".join(each.label for each in chosen[:_MOST_NAMED]) + more

    marked = [each for each in slices if each.arbitrage]
    kinds = {
        "a slice pays more than the one below it at": [each for each in marked if each.spread >= 0],
        "the spread is negative, and marked at the foot, at": [e for e in marked if e.spread < 0],
        "there is no price at": [each for each in slices if each.gap],
    }
    said = "; ".join(f"{text} {listed(chosen)}" for text, chosen in kinds.items() if chosen)
    inherited = _INHERITED if key == "expected_loss" and marked else ""
    return f"{INTERPOLATION_LABELS[key]}: {said or 'no slice is an arbitrage'}.{inherited}"


def _rows(found: Mapping[str, Sequence[Slice]]) -> list[list[object]]:
    return [
        ["Interpolation", "Attachment (%)", "Detachment (%)", "Fair spread (bp)", "Note"],
        *(
            [
                INTERPOLATION_LABELS[key],
                *base.values([each.attach, each.detach, 100 * each.spread], 100),
                each.arbitrage or each.gap,
            ]
            for key, slices in found.items()
            for each in slices
        ),
    ]


PARTS = [
    Part(
        "thin",
        {"price-thin": "figure"},
        draw,
        lambda state: runtime_estimate.prices(state.trade(), 0.4 / state.width),
        view="thin",
        own=("width",),
        ignore=("models", "interpolation", *STRIKES, *POSITION),
    )
]
