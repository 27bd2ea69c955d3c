"""`plot`: the dashboard's charts, for a notebook or a script."""

from collections.abc import Callable, Iterable, Iterator, Mapping, Sequence
from functools import partial
from typing import TYPE_CHECKING, Any

from cdodash import checks
from cdodash.calibration.batch import Calibration
from cdodash.calibration.compound import CompoundCorrelations
from cdodash.calibration.fitting.implied_copula import ImpliedCopula
from cdodash.calibration.repricing import Repricing
from cdodash.calibration.skew import Skew
from cdodash.instruments.curves import DiscountCurve, HazardCurve
from cdodash.loss.distribution import Distribution
from cdodash.models.rate_tree import ShortRateTree
from cdodash.plotting import base
from cdodash.plotting import cash_flow_charts as cash
from cdodash.plotting import notebook_charts as charts
from cdodash.plotting import notebook_skews as skews
from cdodash.plotting.attribution_chart import attribution_figure
from cdodash.plotting.notebook_series import Item
from cdodash.plotting.notebook_theme import standalone
from cdodash.plotting.tree_chart import tree_chart
from cdodash.pricing.cash.flows import CashFlows
from cdodash.pricing.legs import Valuation
from cdodash.pricing.simulation import Simulation
from cdodash.risk.attribution import Attribution
from cdodash.risk.backtesting.backtest import Backtest

if TYPE_CHECKING:
    import plotly.graph_objects as go

Chart = Callable[[Sequence[Item]], base.Figure]


def _alone(draw: Callable[[Any], base.Figure], title: str) -> Chart:
    return lambda items: draw(charts.only(items)) | {"title": title}


# For each kind of result, its charts by the name that `show` takes. None is the default.
_CHARTS: dict[tuple[type, ...], dict[str | None, Chart]] = {
    (Skew, Calibration): {
        None: skews.best_chart,
        "skew": skews.lines,
        "surface": skews.surface,
        "heatmap": skews.heat_map,
    },
    (Distribution,): {None: charts.density, "density": charts.density, "tail": charts.tail},
    (Valuation,): {None: charts.survival},
    (ImpliedCopula,): {
        None: charts.implied_hazards,
        "hazard": charts.implied_hazards,
        "errors": charts.errors,
    },
    (Repricing,): {
        None: charts.best_fit_chart,
        "errors": charts.errors,
        "correlation": charts.fitted_correlations,
        "factor": charts.factor,
    },
    (CompoundCorrelations,): {None: charts.compound},
    (Simulation,): {None: charts.convergence},
    (HazardCurve,): {None: charts.rate_curves},
    (DiscountCurve,): {None: charts.rate_curves},
    (ShortRateTree,): {None: _alone(tree_chart, "Short-rate tree")},
    (CashFlows,): {
        None: _alone(cash.payments_chart, "Interest"),
        "interest": _alone(cash.payments_chart, "Interest"),
        "principal": _alone(partial(cash.payments_chart, kind="principal"), "Principal"),
        "balances": _alone(cash.balances_chart, "Balances"),
        "cushions": _alone(cash.cushions_chart, "Cushions of the coverage tests"),
        "diversions": _alone(cash.diversions_chart, "Diverted cash"),
    },
    (Backtest,): {None: charts.predictions},
    (Attribution,): {
        None: _alone(attribution_figure, "Change in value"),
        "hedged": _alone(partial(attribution_figure, hedged=True), "Change in value, hedged"),
    },
}


def plot(*results: object, show: str | None = None) -> "go.Figure":
    """Draw results as the dashboard does, in the market's units: percent and basis points.

    Base-correlation curves are drawn over one another, and a history as a 3D surface. It also
    draws loss distributions, the survival of priced tranches, fits, compound correlations,
    simulations, backtests, attributions, hazard and discount curves, rate trees and a cash CDO's
    flows.

    Args:
        results: Results of one kind, singly or in lists. A dict names them in the legend.
        show: Another chart of the same results. For base correlations it is "skew", "surface" or
            "heatmap"; for distributions "density" or "tail"; for fits "errors", "correlation" or
            "factor"; for implied copulas "hazard" or "errors"; for a backtest a tranche, as "3-6%";
            for an attribution "hedged"; and for cash flows "interest", "principal", "balances",
            "cushions" or "diversions".

    Returns:
        A Plotly figure. Jupyter shows it, and in a script `show()` or `write_html(path)` does.

    Example:
        >>> import cdodash as cdo
        >>> [market] = cdo.bundled_markets("papers.itraxx-5y.2008-07-31")
        >>> models = [cdo.Gaussian(), cdo.ShiftedGamma(1)]
        >>> figure = cdo.plot([cdo.base_correlation(market, model) for model in models])
        >>> [(line.name, round(line.y[0], 1)) for line in figure.data]
        [('Gaussian', 47.4), ('Gamma', 64.9)]
    """
    items = list(_items(results))
    if not items:
        raise ValueError("plot needs at least one result to draw")
    charts_by_name = _charts_for([item.result for item in items])
    if isinstance(backtest := items[0].result, Backtest):
        charts_by_name = charts_by_name | {
            quote.label: partial(charts.predictions, at=quote) for quote in backtest.tranches
        }
    if not isinstance(show, str | None) or show not in charts_by_name:
        choices = " or ".join(map(repr, charts_by_name))
        checks.refuse("show", show, f"{choices} for a {type(items[0].result).__name__}")
    figure = charts_by_name[show](items)
    return standalone(figure, figure.get("title", ""))


def _items(given: Any, name: str = "") -> Iterator[Item]:
    if any(isinstance(given, kinds) for kinds in _CHARTS):
        yield Item(given, name)
    elif isinstance(given, Mapping):
        for key, value in given.items():
            yield from _items(value, str(key))
    elif isinstance(given, Iterable) and not isinstance(given, str | bytes):
        for each in given:
            yield from _items(each, name)
    else:
        hint = " Its to_frame() gives a table." if hasattr(given, "to_frame") else ""
        raise ValueError(
            f"plot has no chart for a {type(given).__name__}. It draws results, such as those of "
            f"base_correlation, calibrate_history, loss_distribution, price and fit.{hint}"
        )


def _charts_for(results: Sequence[object]) -> dict[str | None, Chart]:
    for kinds, found in _CHARTS.items():
        if all(isinstance(result, kinds) for result in results):
            return found
    mixed = " and ".join(dict.fromkeys(type(result).__name__ for result in results))
    raise ValueError(f"plot draws one kind of result at a time, but was given {mixed}")
