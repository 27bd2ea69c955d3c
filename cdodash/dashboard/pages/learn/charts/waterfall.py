"""What a CLO's coverage tests do for a mezzanine note, and what they cost the equity."""

from dataclasses import replace
from functools import cache

from cdodash.dashboard.pages.learn.charts import parts
from cdodash.dashboard.pages.learn.charts.base import LessonChart, Link, Numbers, View
from cdodash.dashboard.pages.learn.lesson_state import LessonState
from cdodash.models.gaussian import Gaussian
from cdodash.plotting import base, formats
from cdodash.plotting.cash_value_chart import strikes_of
from cdodash.pricing.cash.comparison import CORRELATIONS, PATHS, Comparisons, homogeneous_pool
from cdodash.readers.deals import example

_DEAL, _NOTE = "example-clo", 3
_CADR, _NAMES, _RATE = 0.04, 100, 0.04
_HIGH = 0.95
_LINES = {
    "tested": ("With the tests", parts.FIXED),
    "untested": ("With no tests", parts.THIRD),
    "synthetic": ("Synthetic tranche", parts.SECOND),
}
_HOVER = "%{fullData.name}: %{y:.1f}% at ρ = %{x:.0f}%<extra></extra>"


def draw(state: LessonState) -> View:
    deal, now = example(_DEAL), _figures(state.rho)
    note = deal.classes[_NOTE]
    figure = parts.pair(
        (f"Note {note}, {strikes_of(deal, _NOTE)}", "Equity"),
        _pane(state.rho, "", "Expected loss (%)", [0, 40]),
        _pane(state.rho, "equity_", "Value (% of size)", [40, 180]),
    )
    figure["notes"] = [
        f"{deal.name}: {deal.source} Gaussian model, {_NAMES} equal loans, {PATHS:,} paths."
    ]
    sentence = (
        f"At {formats.percent(state.rho, 0)} correlation, note {note} expects to lose "
        f"*{formats.percent(now['tested'])}* with the tests, and "
        f"*{formats.percent(now['untested'])}* without."
    )
    values = {"view": "correlation", "models": ("gaussian",), "rho": state.rho, "cadr": _CADR}
    return View(figure, sentence, Link("cash", values | {"measure": "loss", "rate": _RATE}))


def numbers(state: LessonState) -> Numbers:
    note = example(_DEAL).notes[_NOTE]
    found = _figures(state.rho) | {f"high_{name}": x for name, x in _figures(_HIGH).items()}
    found |= {"cadr": _CADR, "rho": state.rho, "high": _HIGH, "trigger": note.oc or 0.0}
    return {"note": note.name} | {name: formats.percent(x, 0) for name, x in found.items()}


def _pane(rho: float, prefix: str, title: str, span: list[float]) -> base.Figure:
    x, curves = base.values(CORRELATIONS, 100), [_figures(each) for each in CORRELATIONS]
    traces = [
        base.line(name, x, base.values([each[prefix + key] for each in curves], 100))
        | {"line": style, "hovertemplate": _HOVER}
        for key, (name, style) in _LINES.items()
    ]
    now = base.values([_figures(rho)[prefix + key] for key in _LINES], 100)
    traces.append(parts.dots("At the slider", [100 * rho] * len(now), now, hovertemplate=_HOVER))
    correlation = base.axis("Correlation (%)", range=[0, 100])
    return base.figure(traces, correlation, base.axis(title, range=span))


def _figures(rho: float) -> dict[str, float]:
    """The note's expected loss and the equity's value, each as a fraction of its size."""
    tested, untested = (each.at(Gaussian(), rho) for each in _deals())
    equity = tested.cash.deal.sizes[-1]
    return {
        "tested": tested.cash.expected_losses[_NOTE],
        "untested": untested.cash.expected_losses[_NOTE],
        "synthetic": tested.synthetic_losses[_NOTE],
        "equity_tested": tested.cash.values[-1] / equity,
        "equity_untested": untested.cash.values[-1] / equity,
        "equity_synthetic": tested.synthetic_values[-1] / equity,
    }


@cache
def _deals() -> list[Comparisons]:
    deal = example(_DEAL)
    notes = tuple(replace(note, oc=None, ic=None) for note in deal.notes)
    both = (deal, replace(deal, notes=notes, diversion=None))
    return [Comparisons(each, homogeneous_pool(_CADR, _NAMES), _RATE) for each in both]


CHART = LessonChart(("rho",), draw, numbers, data_ids=lambda _: [])
