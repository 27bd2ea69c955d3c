"""Compound correlation: the smile, and where one tranche's price crosses its quote."""

from collections.abc import Mapping
from typing import TypedDict

from cdodash.calibration.market import Market
from cdodash.plotting import base, formats
from cdodash.plotting.labels import MODEL_LABELS
from cdodash.plotting.parts import marker_for, tranche_axis

_HOVER = "%{fullData.name}, %{x}: %{y:.2f}%<extra></extra>"


class Roots(TypedDict):
    """Each quote's compound correlations, and its `prices` along `rhos`."""

    roots: list[list[float]]
    root_notes: list[str]
    rhos: list[float]
    prices: list[list[float]]


def smile_chart(market: Market, fits: Mapping[str, Roots]) -> base.Figure:
    traces = [
        trace
        for place, (key, best) in enumerate(fits.items())
        for trace in _smile(market, key, best, gap_height=-4 - 4 * place)
    ]
    traces.sort(key=lambda trace: trace["name"] not in MODEL_LABELS.values())
    x = tranche_axis() | {"categoryarray": [quote.label for quote in market.quotes]}
    y = base.axis("Compound correlation (%)", range=[-4 - 4 * len(fits), 104])
    y |= {"tickvals": list(range(0, 101, 20)), "zeroline": True}
    notes = [
        "Lines join each tranche's lowest root. An open mark is a further root, and × is none."
    ]
    return base.figure(traces, x, y, notes=notes)


def _smile(market: Market, key: str, best: Roots, gap_height: float) -> list[base.Trace]:
    name, colour = MODEL_LABELS[key], base.model_line(key)["color"]
    roots = {
        q.label: base.values(r, 100) for q, r in zip(market.quotes, best["roots"], strict=True)
    }
    marker = marker_for(base.model_line(key), 8)
    lowest = [each[0] if each else None for each in roots.values()]
    style = {"mode": "lines+markers", "marker": marker, "hovertemplate": _HOVER}
    traces = [base.model_trace(key, name, roots, lowest, **style)]
    if further := [(label, root) for label, each in roots.items() for root in each[1:]]:
        hollow = marker | {"symbol": f"{marker['symbol']}-open", "size": 9, "line": {"width": 2}}
        style |= {"mode": "markers", "marker": hollow, "meta": {"series": f"{name}, further root"}}
        x, y = zip(*further, strict=True)
        traces.append(base.line(name, x, y, **style))
    if gaps := {label: note for label, note in zip(roots, best["root_notes"], strict=True) if note}:
        reasons = [f"{name}: {note}" for note in gaps.values()]
        traces.append(base.gap_trace(gaps, [gap_height] * len(gaps), reasons, colour))
    return traces


def roots_chart(market: Market, fits: Mapping[str, Roots], at: int) -> base.Figure:
    quote = market.quotes[at]
    scale, unit = (100, "upfront (%)") if quote.is_upfront else (1e4, "spread (bp)")
    hover = "%{fullData.name}, ρ = %{x:.2f}%: %{y:,.2f}<extra></extra>"
    traces = []
    for key, best in fits.items():
        x, y = base.values(best["rhos"], 100), base.values(best["prices"][at], scale)
        traces.append(base.model_trace(key, MODEL_LABELS[key], x, y, hovertemplate=hover))
    if quote.level is not None:
        level = scale * quote.level
        roots = sorted(100 * root for best in fits.values() for root in best["roots"][at])
        dotted = {"color": base.TEXT, "width": 1.2, "dash": "dot"}
        traces += [
            base.line("Market", [0, 100], [level] * 2, line=dotted, hoverinfo="skip"),
            base.market_trace(
                roots,
                [level] * len(roots),
                hovertemplate=hover,
                cliponaxis=False,
                meta={"series": "Roots"},
            ),
        ]
    notes = {MODEL_LABELS[key]: best["root_notes"][at] for key, best in fits.items()}
    figure = base.figure(
        traces,
        base.axis("Correlation (%)", range=[0, 100]),
        base.axis(f"{quote.label} {unit}"),
        notes=[f"{name}: {note}" for name, note in notes.items() if note][:1],
    )
    listed = {
        MODEL_LABELS[key]: ", ".join(map(formats.percent, best["roots"][at])) or "none"
        for key, best in fits.items()
    }
    return figure | {"readout": [["Roots", listed]]}
