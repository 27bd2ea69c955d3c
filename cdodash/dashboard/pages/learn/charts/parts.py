"""Chart parts that several lessons share."""

from collections.abc import Mapping, Sequence
from typing import Any

import numpy as np

from cdodash.calibration.base_correlation import base_correlation
from cdodash.calibration.market import Market
from cdodash.loss.base_tranches import BaseTranches
from cdodash.loss.distribution import Distribution
from cdodash.models.gaussian import Gaussian
from cdodash.models.lgd import LGD
from cdodash.plotting import base, formats
from cdodash.plotting.chart_data import Curve
from cdodash.plotting.parts import Style, log_scale
from cdodash.pricing.pricer import value_between
from cdodash.storage.cache import cached

# Prices move like √ρ and √(1 − ρ) at the ends, so the points crowd into both.
_TRIALS = np.sin(np.linspace(0, np.pi / 2, 25)) ** 2
FIXED = base.model_line("gaussian")
SECOND = {"color": base.series_colour(3), "dash": "2px,2px", "width": 2.6}
THIRD = {"color": base.series_colour(5), "dash": "7px,3px", "width": 2.2}
_TAIL_POINTS = 401
_GUIDE = {"color": base.MUTED, "width": 1}


def pair(
    titles: tuple[str, str], left: base.Figure, right: base.Figure, split: float = 0.5
) -> base.Figure:
    """Two figures as one: side by side, parted at `split` of the width, or on a phone stacked."""
    first, second = left["layout"], right["layout"]
    headings = [_heading(title, number) for title, number in zip(titles, ("", "2"), strict=True)]

    def axes(x: Sequence[list[float]], y: Sequence[list[float]]) -> dict[str, Any]:
        return {
            "xaxis": first["xaxis"] | {"domain": x[0]},
            "yaxis": first["yaxis"] | {"domain": y[0]},
            "xaxis2": second["xaxis"] | {"domain": x[1], "anchor": "y2"},
            "yaxis2": second["yaxis"] | {"domain": y[1], "anchor": "x2"},
        }

    moved = [trace | {"xaxis": "x2", "yaxis": "y2"} for trace in right["data"]]
    moved_shapes = [
        shape | {"xref": "x2", "yref": "y2 domain"} for shape in second.get("shapes", [])
    ]
    shapes = [shape | {"yref": "y domain"} for shape in first.get("shapes", [])]
    figure = base.figure(
        [*left["data"], *moved],
        notes=[*left["notes"], *right["notes"]],
        shapes=shapes + moved_shapes,
        annotations=headings,
        margin={"l": 58, "t": 24},
        **axes([[0, round(split - 0.06, 2)], [round(split + 0.06, 2), 1]], [[0, 1], [0, 1]]),
    )
    return figure | {
        "narrow": axes([[0, 1], [0, 1]], [[0.6, 1], [0, 0.4]]),
        "csv": [["Chart", "Series", "x", "y"], *_rows(left), *_rows(right)],
    }


def guide(name: str, x: Sequence[Any], y: Sequence[Any]) -> base.Trace:
    """A thin line to read the curves against."""
    return base.line(name, x, y, line=_GUIDE, hoverinfo="skip", meta={"csv": False})


def dots(name: str, x: Sequence[Any], y: Sequence[Any], **props: Any) -> base.Trace:
    """Rings where a curve crosses a guide. Filled dots would read as the market."""
    ring = {"color": base.TEXT, "size": 9, "symbol": "circle-open", "line": {"width": 2}}
    return base.line(name, x, y, mode="markers", marker=ring, cliponaxis=False, **props)


def tail_chart(
    distributions: Mapping[str, tuple[Distribution, Style]], widest: float, steps: bool = False
) -> base.Figure:
    """The chance of losing more than each amount, up to `widest` percent.

    With `steps`, a pool of few names is drawn as the staircase that it is.
    """
    traces = []
    for name, (losses, style) in distributions.items():
        is_coarse = len(losses.levels) < _TAIL_POINTS
        x = losses.levels if is_coarse else np.linspace(0, widest / 100, _TAIL_POINTS)
        from_top = np.append(np.cumsum(losses.probabilities[::-1])[::-1], 0.0)
        beyond = from_top[np.searchsorted(losses.levels, x, side="right")]
        traces.append(
            base.line(name, base.values(x, 100), base.values(beyond, 100))
            | {"line": {**style, "shape": "hv" if steps and is_coarse else "linear"}}
            | {"hovertemplate": "%{fullData.name}: %{y:.3~g}% beyond %{x:.2f}%<extra></extra>"}
        )
    return base.figure(
        traces,
        base.axis("Pool loss (%)", range=[0, widest]),
        base.axis("Chance of losing more (%)", **log_scale(-2, 2)),
    )


def flatness(curve: Curve) -> str:
    has_gap = None in curve["correlations"]
    return "a gap" if has_gap else f"{formats.number(100 * curve['flatness'], 1)} points"


def point(curve: Curve, at: int, digits: int = 1) -> str:
    level = curve["correlations"][at]
    return "no solution" if level is None else formats.percent(level / 100, digits)


@cached
def mispricing(market: Market, lgd: LGD | None, at: int, rhos: list[float]) -> list[float | None]:
    """The bootstrap's equation for one quote, at each of `rhos`.

    That is the Gaussian model's upfront less the market's, in percent of the tranche, with the
    base tranche below held at its own correlation. It is blank if that one is a gap.
    """
    quote, legs = market.current_quotes[at], market.legs
    solved = base_correlation(market, Gaussian(), lgd).correlations[at - 1] if at else 0.0
    if np.isnan(solved):
        return [None] * len(rhos)
    bases = BaseTranches(market.pool(lgd), Gaussian(), legs.times, hold_loss=True)
    below = bases.at(float(solved), [quote.attach])

    def miss(rho: float) -> float:
        above = bases.at(rho, [quote.detach])
        loss, left = above.loss - below.loss, above.outstanding - below.outstanding
        value = value_between(legs, loss[0], left[0], quote.detach - quote.attach)
        return value.upfront(quote.running or 0.0) - quote.upfront

    return base.values([miss(rho) for rho in rhos], 100)


def solving_chart(
    market: Market,
    at: int,
    laws: Mapping[str, tuple[LGD | None, Style]],
    roots: Sequence[Any],
    lowest: float = 0,
) -> base.Figure:
    """Where each law's price for one quote crosses the market's, from `lowest` to 100%.

    `roots` and `lowest` are correlations in percent.
    """
    hover = "%{fullData.name}, ρ = %{x:.1f}%: %{y:+.2f} points upfront<extra></extra>"
    trials = lowest + (100 - lowest) * _TRIALS
    shown, rhos = base.values(trials), base.values(trials, 0.01)
    traces = [
        base.line(name, shown, mispricing(market, lgd, at, rhos), line=style, hovertemplate=hover)
        for name, (lgd, style) in laws.items()
    ]
    found = [root for root in roots if root is not None]
    rings = dots("Matches the quote", found, [0] * len(found), hovertemplate=hover)
    x = base.axis(f"Correlation of 0-{100 * market.quotes[at].detach:g}% (%)", range=[lowest, 100])
    y = base.axis("Model − market (points)", zeroline=True, zerolinecolor=base.TEXT)
    return base.figure([*traces, rings], x, y)


def _heading(text: str, number: str) -> dict[str, Any]:
    where = {"xref": f"x{number} domain", "yref": f"y{number} domain", "x": 0.5, "y": 1}
    return where | {"text": f"<b>{base.escape(text)}</b>", "yanchor": "bottom", "yshift": 4}


def _rows(figure: base.Figure) -> list[list[Any]]:
    x, y = (figure["layout"][axis]["title"]["text"] for axis in ("xaxis", "yaxis"))
    return [
        [f"{y} by {x}", trace.get("meta", {}).get("series", trace["name"]), *pair]
        for trace in figure["data"]
        if trace.get("meta", {}).get("csv", True)
        for pair in zip(trace["x"], trace["y"], strict=True)
    ]
