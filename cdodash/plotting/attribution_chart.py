"""Two dates compared: both skews, and each tranche's gain split by cause."""

import numpy as np

from cdodash.plotting import base
from cdodash.plotting.skew_curves import points_of, skew_figure
from cdodash.risk.attribution import CAUSES, Attribution

# Positions in the series palette, chosen to stay apart from each other in a stack.
_COLOURS = (2, 3, 1, 5, 7)
_BAR_HOVER = "%{x}, %{fullData.name}: %{y:+.2f}%<extra></extra>"


def both_skews_figure(result: Attribution) -> base.Figure:
    """The two dates' base correlations, in the colour of their model."""
    later = base.model_line(result.end.model.key) | {"dash": "solid"}
    earlier = {"color": base.MUTED, "dash": "7px,3px", "width": 2}
    return skew_figure(
        {
            f"{curve.market.date}, {curve.market.origin}": (
                points_of(curve.detachments, curve.correlations, curve.notes),
                style,
            )
            for curve, style in ((result.start, earlier), (result.end, later))
        }
    )


def attribution_figure(result: Attribution, hedged: bool = False) -> base.Figure:
    """A stack of causes for each tranche, with a mark at its total."""
    gains = (result.hedged if hedged else result.alone) / result.notional
    labels = [quote.label for quote in result.quotes]
    bars: list[base.Trace] = [
        {"type": "bar", "name": cause, "x": labels, "y": base.values(column, 100)}
        | {"marker": {"color": base.series_colour(colour)}, "hovertemplate": _BAR_HOVER}
        for cause, column, colour in zip(CAUSES.values(), gains.T, _COLOURS, strict=True)
    ]
    outline = {"color": base.PANEL, "width": 1.5}
    totals = base.line(
        "Total",
        labels,
        base.values(gains.sum(axis=1), 100),
        mode="markers",
        marker={"symbol": "diamond", "size": 12, "color": base.TEXT, "line": outline},
        hovertemplate=_BAR_HOVER,
    )
    missing = np.flatnonzero(np.isnan(gains).any(axis=1)).tolist()
    reasons = [result.notes[row] for row in missing]
    gaps = base.gap_trace([labels[row] for row in missing], [0] * len(missing), reasons)
    holder = "Seller's" if result.side == "sell" else "Buyer's"
    return base.figure(
        [*bars, totals, *([gaps] if missing else [])],
        base.axis("Tranche, delta-hedged" if hedged else "Tranche, alone", type="category"),
        base.axis(f"{holder} gain (% of notional)", zeroline=True, zerolinecolor=base.MUTED),
        barmode="relative",
        bargap=0.45,
    )
