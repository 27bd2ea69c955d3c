"""An equity tranche held between two dates, alone and delta-hedged, with its gain by cause."""

from functools import lru_cache

from cdodash.calibration.base_correlation import base_correlation
from cdodash.calibration.market import Market
from cdodash.dashboard.pages.learn.charts import parts
from cdodash.dashboard.pages.learn.charts.base import (
    LessonChart,
    Link,
    Numbers,
    View,
    base_quotes,
    date_option,
    described,
)
from cdodash.dashboard.pages.learn.lesson_state import LessonState
from cdodash.dashboard.ui.controls import Option
from cdodash.models.gaussian import Gaussian
from cdodash.plotting import base, formats
from cdodash.plotting.attribution_chart import both_skews_figure
from cdodash.risk.attribution import CAUSES, Attribution, pnl_attribution
from cdodash.storage import catalog

_BARS = ("Carry", "Defaults", "Spread", "Correlation", "Rates", "Total")
_SPREAD, _CORRELATION = (list(CAUSES).index(cause) for cause in ("index_spread", "correlation"))


def draw(state: LessonState) -> View:
    market, found = state.chosen_market(), numbers(state)
    result = _held(market, _later(state)[state.date])
    titles = ("Both skews", f"Selling {found['equity']} protection")
    figure = parts.pair(titles, both_skews_figure(result), _bars(result), split=0.36)
    figure["notes"] = [f"Sold on {described(market)}. Gaussian model."]
    sentence = (
        f"By *{state.date}* the index is at *{found['index']}* and equity's correlation at "
        f"*{found['correlation']}*. The tranche returns *{found['alone']}* alone, and "
        f"*{found['hedged']}* hedged."
    )
    values = {"history": _history(state), "held_from": str(market.date), "held_to": state.date}
    return View(figure, sentence, Link("history", values | {"hedged": True}, "compare"))


def numbers(state: LessonState) -> Numbers:
    """Those that begin with `far` are for the later date whose index is furthest from the first."""
    market, later = state.chosen_market(), _later(state)
    furthest = max(later.values(), key=lambda day: abs(day.index_spread - market.index_spread))
    result = _held(market, later[state.date])
    return {
        "equity": base_quotes(market)[0].label,
        "start": str(market.date),
        "start_index": formats.basis_points(market.index_spread, 0),
        "start_correlation": formats.percent(result.start.correlations[0], 0),
        "delta": formats.number(result.deltas[0], 1),
        **_outcome(result),
        **{f"far_{name}": text for name, text in _outcome(_held(market, furthest)).items()},
    }


def _outcome(result: Attribution) -> Numbers:
    alone, hedged, market = result.alone[0], result.hedged[0], result.end.market
    gains = {
        "alone": alone.sum(),
        "hedged": hedged.sum(),
        "spread_alone": alone[_SPREAD],
        "spread_hedged": hedged[_SPREAD],
        "from_correlation": hedged[_CORRELATION],
    }
    return {
        "date": str(market.date),
        "origin": market.origin,
        "index": formats.basis_points(market.index_spread, 0),
        "correlation": formats.percent(result.end.correlations[0], 0),
        **{name: formats.percent(gain, signed=True) for name, gain in gains.items()},
    }


@lru_cache(maxsize=32)
def _held(first: Market, last: Market) -> Attribution:
    return pnl_attribution(base_correlation(first, Gaussian()), base_correlation(last, Gaussian()))


def _history(state: LessonState) -> str:
    return catalog.market_entry(state.market).history


def _later(state: LessonState) -> dict[str, Market]:
    """The dates of the market's history that fall within the tranche's life."""
    first = state.chosen_market()
    later = {
        str(market.date): market
        for market in catalog.markets(_history(state))
        if 0 < (market.date - first.date).days < 365 * first.schedule.maturity
    }
    if not later:
        raise ValueError(f"Its chart needs a later date to hold to, and {first.label} has none")
    return later


def _bars(result: Attribution) -> base.Figure:
    positions = (
        ("Alone", result.alone[0], {"color": base.MUTED}),
        ("Delta-hedged", result.hedged[0], {"color": parts.THIRD["color"]}),
    )
    bars: list[base.Trace] = [
        {"type": "bar", "name": name, "x": _BARS, "y": base.values([*gains, gains.sum()], 100)}
        | {"marker": marker, "hovertemplate": "%{fullData.name}, %{x}: %{y:+.2f}%<extra></extra>"}
        for name, gains, marker in positions
    ]
    return base.figure(
        bars,
        base.axis("Cause", type="category", showgrid=False),
        base.axis("Gain (% of notional)", zeroline=True, zerolinecolor=base.TEXT),
    )


def _dates(state: LessonState) -> list[Option]:
    return [date_option(market.date, market.origin) for market in _later(state).values()]


CHART = LessonChart(
    ("date",), draw, numbers, {"date": _dates}, data_ids=lambda state: [_history(state)]
)
