"""Fits through time, and how well each one priced the date after it."""

import math
from collections.abc import Callable, Mapping, Sequence
from dataclasses import dataclass
from typing import Any, TypedDict

from cdodash.calibration.fitting.batch import next_date_error
from cdodash.calibration.fitting.fit import SYMBOLS, Fit
from cdodash.calibration.history_notes import events_in
from cdodash.calibration.market import Market
from cdodash.models.catalog import SHAPES
from cdodash.models.nig import NIG
from cdodash.plotting import base
from cdodash.plotting.labels import MODEL_LABELS
from cdodash.plotting.timeline import date_axis, event_rules, timeline

_FEW_DATES = 60
_HOVER = "%{fullData.name}: %{y:.4~g}<br>%{x}, %{text}<extra></extra>"


class Day(TypedDict):
    """One model on one date. `carried` is the error there of the date before's fit."""

    parameters: dict[str, float]
    at_bound: list[str]
    error: float | None
    carried: float | None
    note: str


def day_of(market: Market, best: Fit | str, before: Fit | str | None) -> Day:
    """A date's fit, or the reason that it has none, and the fit of the date `before`."""
    error = next_date_error(before, market)
    carried = error if math.isfinite(error) else None
    if isinstance(best, str):
        return Day(parameters={}, at_bound=[], error=None, carried=carried, note=best)
    return Day(
        parameters=best.parameters,
        at_bound=list(best.at_bound),
        error=best.rms_error,
        carried=carried,
        note="",
    )


@dataclass(frozen=True)
class Series:
    """Each model's days, which stop short of the `markets` while the job runs."""

    markets: Sequence[Market]
    days: Mapping[str, Sequence[Day]]

    def trace(
        self, key: str, value: Callable[[Day], float | None], parameter: str = "", **props: Any
    ) -> base.Trace:
        """A point is open where its `parameter` ended on a bound."""
        days = self.days[key]
        line = timeline([market.date for market in self.markets[: len(days)]])
        bound = [parameter in day["at_bound"] for day in days]
        texts = [
            market.origin + (", on a bound" if on else "")
            for market, on in zip(self.markets, bound, strict=False)
        ]
        marker = {
            "color": base.model_line(key)["color"],
            "size": line.spread(
                [8 if on else 6 if len(days) < _FEW_DATES else 2 for on in bound], 0
            ),
            "symbol": line.spread(["circle-open" if on else "circle" for on in bound], "circle"),
            "line": {"width": line.spread([2 * on for on in bound], 0)},
            "opacity": 1,
        }
        style = {"mode": "lines+markers", "marker": marker, "hovertemplate": _HOVER}
        trace = base.model_trace(
            key, MODEL_LABELS[key], line.dates, line.spread([*map(value, days)])
        )
        return trace | style | {"text": line.spread(texts, "")} | props

    def gaps(self) -> list[base.Trace]:
        failed = [
            (str(market.date), f"{MODEL_LABELS[key]}, {market.date}: {day['note']}")
            for key, days in self.days.items()
            for market, day in zip(self.markets, days, strict=False)
            if day["note"]
        ]
        dates, reasons = [date for date, _ in failed], [reason for _, reason in failed]
        return [base.gap_trace(dates, [0] * len(dates), reasons)] if failed else []

    def figure(self, traces: list[base.Trace], y: dict[str, Any], **layout: Any) -> base.Figure:
        dates = date_axis([market.date for market in self.markets])
        return base.figure(traces, dates, y, shapes=event_rules(events_in(self.markets)), **layout)


def error_chart(series: Series) -> base.Figure:
    traces = [series.trace(key, lambda day: _percent(day["error"])) for key in series.days]
    return series.figure(traces + series.gaps(), base.axis("RMS error (%)", rangemode="tozero"))


def carried_chart(series: Series) -> base.Figure:
    if len(series.markets) < 2:
        return base.message("This history has one date, so there is no next date to price.")
    traces = [series.trace(key, lambda day: _percent(day["carried"])) for key in series.days]
    y = base.axis("RMS error of the fit before (%)", rangemode="tozero")
    return series.figure(traces, y)


def correlation_chart(series: Series) -> base.Figure:
    traces = [
        series.trace(key, lambda day: _percent(day["parameters"].get("rho")), "rho")
        for key in series.days
    ]
    return series.figure(traces, base.axis("Correlation (%)", range=[0, 104], dtick=20))


def shape_chart(series: Series) -> base.Figure:
    """The tail parameters on a log scale, above NIG's skew."""

    def trace(key: str, name: str) -> base.Trace:
        label = f"{MODEL_LABELS[key]} {SYMBOLS.get(name, name)}"
        return series.trace(key, lambda day: day["parameters"].get(name), name, name=label)

    traces = [trace(key, SHAPES[key][0]) for key in series.days if SHAPES[key]]
    if not traces:
        return base.message("The chosen models have no shape to fit.")
    tails = base.axis("Tail parameter", type="log", tickvals=[0.1, 0.3, 1, 3, 10, 30, 100])
    if NIG.key not in series.days:
        return series.figure(traces, tails)
    traces.append(series.trace(NIG.key, _skew, "beta", name="NIG β/α", yaxis="y2"))
    skew = base.axis("β/α", domain=[0, 0.28], range=[-1.2, 1.2], tickvals=[-1, 0, 1])
    figure = series.figure(traces, tails | {"domain": [0.36, 1]}, yaxis2=skew)
    figure["layout"]["xaxis"]["anchor"] = "y2"
    return figure


def _skew(day: Day) -> float | None:
    found = day["parameters"]
    return found["beta"] / found["alpha"] if found else None


def _percent(value: float | None) -> float | None:
    return None if value is None else 100 * value
