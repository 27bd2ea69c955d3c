"""The charts that `plot` draws for distributions, valuations, fits and curves."""

from collections import defaultdict
from collections.abc import Sequence
from typing import Any

import numpy as np

from cdodash.calibration.fitting.fit import Fit
from cdodash.calibration.fitting.implied_copula import ImpliedCopula
from cdodash.calibration.market import Market, Quote
from cdodash.instruments.curves import HazardCurve
from cdodash.plotting import base, fit_charts, fit_history, parts
from cdodash.plotting.backtest_chart import prediction_figure
from cdodash.plotting.loss_chart import distribution_figure, outcomes_of
from cdodash.plotting.notebook_series import Item, basis_of, styled, title_of
from cdodash.plotting.survival_chart import Survival, survival_figure


def density(items: Sequence[Item], tail: bool = False) -> base.Figure:
    subjects = {item.result.subject for item in items}
    if len(subjects) > 1 or (tail and subjects != {"loss"}):
        raise ValueError("Recoveries are drawn apart from losses, and only as a density")
    horizons = {item.result.horizon for item in items}
    curves = {
        name: (outcomes_of(found, tail=tail), style)
        for name, (found, style) in styled(items, "Distribution").items()
    }
    subject, horizon = subjects.pop(), horizons.pop() if len(horizons) == 1 else None
    figure = distribution_figure(curves, show="tail" if tail else subject, horizon=horizon)
    return figure | {"title": f"{subject.capitalize()} distribution"}


def tail(items: Sequence[Item]) -> base.Figure:
    return density(items, tail=True)


def survival(items: Sequence[Item]) -> base.Figure:
    """A small chart for each tranche, with a line for each model."""
    by_tranche = defaultdict(list)
    for item in items:
        by_tranche[item.result.tranche_label or "Tranche"].append(item)
    charts = {
        label: [
            Survival(
                name, style, base.values([0, *each.times]), base.values([1, *each.survival], 100)
            )
            for name, (each, style) in styled(members, "Survival").items()
        ]
        for label, members in by_tranche.items()
    }
    return survival_figure(charts) | {"title": "Tranche survival"}


def best_fit_chart(items: Sequence[Item]) -> base.Figure:
    is_history = len({item.result.market.date for item in items}) > 1
    return fitted_correlations(items) if is_history else errors(items)


def errors(items: Sequence[Item]) -> base.Figure:
    """Each quote's error on one date, or the RMS error through several."""
    if len({item.result.market.date for item in items}) > 1:
        return _captioned(fit_history.error_chart(_through_time(items)), "Error of the fit", items)
    series = {name: (each.errors, style) for name, (each, style) in _fits(items).items()}
    return _captioned(fit_charts.errors_chart(_one_market(items), series), "Pricing errors", items)


def fitted_correlations(items: Sequence[Item]) -> base.Figure:
    figure = fit_history.correlation_chart(_through_time(items))
    return _captioned(figure, "Fitted correlation", items)


def factor(items: Sequence[Item]) -> base.Figure:
    _require(Fit, items, "The common factor is that of a model from fit()")
    curves = {
        name: (fit_charts.factor_curve(each.model, each.rho), style)
        for name, (each, style) in _fits(items).items()
    }
    return _captioned(fit_charts.factor_chart(curves), "Common factor", items)


def implied_hazards(items: Sequence[Item]) -> base.Figure:
    _require(ImpliedCopula, items, "Hazard rates are those of an implied copula")
    points = {name: fit_charts.hazard_points(each) for name, (each, _) in _fits(items).items()}
    return _captioned(fit_charts.hazard_chart(_one_market(items), points), "Implied copula", items)


def compound(items: Sequence[Item]) -> base.Figure:
    traces = []
    for name, (found, style) in styled(items, "Compound correlation").items():
        roots = {
            q.label: base.values(r, 100) for q, r in zip(found.market.quotes, found, strict=True)
        }
        lowest = [each[0] if each else None for each in roots.values()]
        marker = parts.marker_for(style, 8)
        traces.append(
            base.line(name, roots, lowest, mode="lines+markers", line=style, marker=marker)
        )
        if further := [(label, root) for label, each in roots.items() for root in each[1:]]:
            hollow = marker | {"symbol": f"{marker['symbol']}-open"}
            traces.append(
                base.line(name, *zip(*further, strict=True), mode="markers", marker=hollow)
            )
        if gaps := {k: note for k, note in zip(roots, found.notes, strict=True) if not roots[k]}:
            traces.append(base.gap_trace(gaps, [0] * len(gaps), [*gaps.values()], style["color"]))
    y = base.axis("Compound correlation (%)", range=[-4, 104])
    note = "Lines join each tranche's lowest root. An open mark is a further root, and × is none."
    figure = base.figure(traces, parts.tranche_axis(), y, notes=[note])
    return _captioned(figure, "Compound correlation", items)


def convergence(items: Sequence[Item]) -> base.Figure:
    traces = []
    for name, (found, style) in styled(items, "Simulation").items():
        bars = {"array": base.values(found.standard_errors, 2e4), "width": 0, "thickness": 0.6}
        spreads = base.values(found.spreads, 1e4)
        traces.append(
            base.line(name, found.path_counts.tolist(), spreads, line=style, error_y=bars)
        )
    x, y = base.axis("Paths", type="log"), base.axis("Fair spread (bp)")
    figure = base.figure(traces, x, y, notes=["Bars reach two standard errors either way."])
    return figure | {"title": "Convergence of the simulation"}


def rate_curves(items: Sequence[Item]) -> base.Figure:
    """Hazard rates as the steps that they are, and zero rates as they are interpolated."""
    traces = []
    for name, (curve, style) in styled(items, "Curve").items():
        if isinstance(curve, HazardCurve):
            times, rates = [0, *curve.times], [*curve.hazards, curve.hazards[-1]]
            style = {**style, "shape": "hv"}
        else:
            times = np.union1d(np.linspace(0, curve.times[-1], 121)[1:], curve.times).tolist()
            rates = (-np.log(curve.discount(times)) / times).tolist()
        traces.append(base.line(name, base.values(times), base.values(rates, 100), line=style))
    subject = "Hazard rate" if isinstance(items[0].result, HazardCurve) else "Zero rate"
    x, y = base.axis("Time (years)"), base.axis(f"{subject} (% a year)", rangemode="tozero")
    return base.figure(traces, x, y) | {"title": subject}


def predictions(items: Sequence[Item], at: Quote | None = None) -> base.Figure:
    """A backtest's predictions for one tranche, by default its most junior."""
    backtest = only(items)
    if not backtest.tranches:
        return base.message("This backtest has no tranche that could be predicted.")
    quote = at or backtest.tranches[0]
    return prediction_figure(backtest, quote) | {"title": f"Predicted and quoted: {quote.label}"}


def only(items: Sequence[Item]) -> Any:
    if len(items) > 1:
        raise ValueError(f"plot draws one {type(items[0].result).__name__} at a time")
    return items[0].result


def _fits(items: Sequence[Item]) -> dict[str, tuple[Any, parts.Style]]:
    return styled(items, "Implied copula")


def _require(kind: type, items: Sequence[Item], rule: str) -> None:
    if not all(isinstance(item.result, kind) for item in items):
        raise ValueError(rule)


def _one_market(items: Sequence[Item]) -> Market:
    markets: list[Market] = [item.result.market for item in items]
    if len({tuple(quote.label for quote in market.quotes) for market in markets}) > 1:
        raise ValueError("Fits in one chart must be to the same tranches")
    return markets[0]


def _through_time(items: Sequence[Item]) -> fit_history.Series:
    _require(Fit, items, "A chart through time is of models from fit()")
    fits = {(item.result.model.key, item.result.market.date): item.result for item in items}
    by_date = {item.result.market.date: item.result.market for item in items}
    if len(fits) < len(items) or len({(m.index, m.tenor) for m in by_date.values()}) > 1:
        raise ValueError("Fits through time need one index and tenor, and one fit a model a date")
    markets = [by_date[date] for date in sorted(by_date)]
    days = {
        key: [fit_history.day_of(m, fits.get((key, m.date), "Not fitted."), None) for m in markets]
        for key in dict.fromkeys(key for key, _ in fits)
    }
    return fit_history.Series(markets, days)


def _captioned(figure: base.Figure, subject: str, items: Sequence[Item]) -> base.Figure:
    notes = [*basis_of(items), *figure.get("notes", ())]
    return figure | {"title": title_of(subject, items), "notes": notes}
