"""What correlation does to each tranche."""

from cdodash.calibration.market import Market
from cdodash.dashboard.pages.learn.charts import parts
from cdodash.dashboard.pages.learn.charts.base import (
    LessonChart,
    Link,
    Numbers,
    View,
    base_quotes,
    described,
)
from cdodash.dashboard.pages.learn.lesson_state import LessonState
from cdodash.instruments.contracts import Tranche, strikes_label
from cdodash.models.gaussian import Gaussian
from cdodash.plotting import base, chart_data, formats
from cdodash.plotting.loss_chart import loss_chart
from cdodash.pricing.legs import Valuation
from cdodash.pricing.pricer import price_tranches

_HIGH_RHO = 0.8
_POOL = "Pool"


def draw(state: LessonState) -> View:
    market = state.chosen_market()
    horizon, values = market.schedule.maturity, _valuations(market, state.rho)
    outcomes = chart_data.outcomes(market.pool(), Gaussian(), state.rho, horizon, "loss")
    losses = loss_chart({"gaussian": outcomes}, market.current_quotes, "loss", horizon, log=True)
    losses["layout"]["xaxis"] |= base.axis(f"Pool loss by {horizon:.3g}Y (%)")
    losses["notes"] = [f"{described(market)}. Shaded bands mark the tranches."]
    figure = parts.pair(("The pool's loss", "Who bears it"), losses, _bars(values))
    equity, *_, senior, _ = values
    sentence = (
        f"At *{formats.percent(state.rho, 0)}* correlation, {equity} pays "
        f"*{_spread(values[equity])}* and {senior} pays *{_spread(values[senior])}*. "
        f"The chance of no loss at all is *{formats.chance(outcomes['no_default'])}*."
    )
    figure["layout"]["showlegend"] = False
    link = Link("explore", {"market": state.market, "models": ("gaussian",), "rho": state.rho})
    return View(figure, sentence, link)


def numbers(state: LessonState) -> Numbers:
    market = state.chosen_market()
    low, high = _valuations(market, state.rho), _valuations(market, _HIGH_RHO)
    equity, *_, senior, _ = low
    return {
        "names": str(market.survivors or "very many"),
        "equity": equity,
        "senior": senior,
        "low": formats.percent(state.rho, 0),
        "high": formats.percent(_HIGH_RHO, 0),
        "equity_low": _spread(low[equity]),
        "equity_high": _spread(high[equity]),
        "senior_low": _spread(low[senior]),
        "senior_high": _spread(high[senior]),
        "pool_loss": formats.percent(1 - low[_POOL].survival[-1], 2),
        "pool_spread": _spread(low[_POOL]),
    }


def _valuations(market: Market, rho: float) -> dict[str, Valuation]:
    """The quoted tranches, the rest of the pool above them, and the whole pool."""
    strikes = [(quote.attach, quote.detach) for quote in base_quotes(market)]
    strikes.append((strikes[-1][1], 1.0))
    labels = [*(strikes_label(*ends) for ends in strikes), _POOL]
    tranches = [market.current(Tranche(*ends, market.schedule)) for ends in [*strikes, (0.0, 1.0)]]
    values = price_tranches(tranches, market.pool(), Gaussian(), rho, market.rate)
    return dict(zip(labels, values, strict=True))


def _bars(values: dict[str, Valuation]) -> base.Figure:
    losses = base.values([1 - value.survival[-1] for value in values.values()], 100)
    colours = [base.MUTED if label == _POOL else parts.FIXED["color"] for label in values]
    names = [label.rstrip("%").replace("-100", "+") for label in values]
    bars: base.Trace = {
        "type": "bar",
        "name": "Expected loss",
        "x": names,
    }
    bars |= {"y": losses, "marker": {"color": colours}, "cliponaxis": False}
    labels = {"texttemplate": "%{y:.1f}", "textposition": "outside", "constraintext": "none"}
    return base.figure(
        [bars | labels | {"hovertemplate": "%{x}: %{y:.2f}%<extra></extra>"}],
        base.axis("Tranche (%)", type="category", showgrid=False),
        base.axis("Expected loss (% of tranche)", range=[0, 106], dtick=20),
    )


def _spread(value: Valuation) -> str:
    return formats.basis_points(value.fair_spread, 1 if value.fair_spread < 0.005 else 0)


CHART = LessonChart(("rho",), draw, numbers)
