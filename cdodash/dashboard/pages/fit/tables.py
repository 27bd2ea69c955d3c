"""The verdict, and the tables of market against model."""

from collections import defaultdict
from collections.abc import Callable, Iterable, Mapping, Sequence
from functools import partial
from typing import Any, TypeVar

from dash import html
from dash.development.base_component import Component

from cdodash.calibration.fitting.verdict import score_in_words, verdict
from cdodash.calibration.market import Market, Quote
from cdodash.dashboard.pages.fit.results import Copula, Fitted, Priced
from cdodash.dashboard.pages.fit.state import FitState
from cdodash.dashboard.state.shared import model_label
from cdodash.dashboard.ui import components
from cdodash.models.catalog import PARAMETERS
from cdodash.plotting import formats
from cdodash.plotting.labels import MODEL_LABELS

COPULA_LABELS = {"smooth": "Smoothed", "log_t": "Log-t"}
_PARAMETERS = {
    "rho": "Correlation ρ",
    **{name: each.heading or each.label for name, each in PARAMETERS.items()},
    "mu": "Centre μ",
    "sigma": "Width σ",
}

P = TypeVar("P", bound=Priced)

# A model's fit, the reason that it has none, or None while it is awaited.
Answers = Mapping[str, Fitted | str | None]


def sentence(state: FitState, answers: Answers) -> str:
    """There is no winner until every model is in."""
    if awaited := [MODEL_LABELS[key] for key, answer in answers.items() if answer is None]:
        return f"Still to be fitted: {', '.join(awaited)}."
    scores = {
        MODEL_LABELS[key]: answer["score"] if isinstance(answer, dict) else None
        for key, answer in answers.items()
    }
    remarks = [best["remark"] for best in answers.values() if isinstance(best, dict)]
    found = verdict(scores, state.objective, lambda text: f"*{text}*")
    return " ".join(filter(None, [found, *remarks]))


def model_table(state: FitState, answers: Answers) -> list[Component]:
    found = list(answers.values())
    fits = [best if isinstance(best, dict) else None for best in found]
    rows = _rows(state.chosen_market(), found)
    if state.objective == "absolute":
        total = partial(score_in_words, objective="absolute")
        rows.append(_row("Sum of errors", fits, lambda best: (total(best["score"]), "")))
    rows.append(_row("Flatness", fits, lambda best: (_points(best["flatness"]), "")))
    if any(best and best["lgd_correlation"] is not None for best in fits):
        label = "LGD against factor"
        rows.append(_row(label, fits, lambda best: (formats.percent(best["lgd_correlation"]), "")))
    header = _header(map(model_label, answers))
    return [components.table(header, rows, label="Market against model")]


def model_notes(state: FitState, answers: Answers) -> list[Component]:
    market = state.chosen_market()
    source = f" Source: {market.source.rstrip('.')}." if market.source else ""
    basis = (
        f"{market.label}, {market.origin}; index {formats.basis_points(market.index_spread)}; "
        f"{market.contract_summary}.{source}"
    )
    marked = dict.fromkeys(f"† {quote.note}" for quote in market.quotes if quote.note)
    named = {MODEL_LABELS[key]: answer for key, answer in answers.items()}
    links = [_explore_link(state, k, best) for k, best in answers.items() if isinstance(best, dict)]
    onward = [components.row(html.Span("Open in Explore"), *links)] if links else []
    return [*onward, *_notes(named), *map(components.footnote, [*marked, basis, *market.notes])]


def copula_table(market: Market, answers: Mapping[str, Copula | str]) -> list[Component]:
    named = {COPULA_LABELS[key]: answer for key, answer in answers.items()}
    rows = _rows(market, list(answers.values()))
    basis = components.footnote(f"On the {market.contract_summary}.")
    return [components.table(_header(named), rows, label="Implied copulas"), *_notes(named), basis]


def _header(names: Iterable[Any]) -> list[Any]:
    return ["Tranche", "Market", *(cell for name in names for cell in (name, "Error"))]


def _row(
    label: Any, fits: Sequence[P | None], cells: Callable[[P], tuple[Any, Any]], quoted: str = ""
) -> list[Any]:
    """Each model has two columns: its figure, and its error."""
    return [label, quoted, *(cell for best in fits for cell in (cells(best) if best else ("", "")))]


def _rows(market: Market, answers: Sequence[Priced | str | None]) -> list[list[Any]]:
    """A row for each tranche, one for the error of the whole, and one for each parameter."""
    fits = [best if isinstance(best, dict) else None for best in answers]
    prices = [
        _row(_tranche(quote), fits, partial(_price, quote, at), formats.level(quote, quote.level))
        for at, quote in enumerate(market.quotes)
    ]
    overall = [html.B("RMS error"), "", *(cell for best in answers for cell in _overall(best))]
    names = dict.fromkeys(name for best in fits if best for name in best["parameters"])
    parameters = [_row(_PARAMETERS[name], fits, partial(_parameter, name)) for name in names]
    return [*prices, overall, *parameters]


def _tranche(quote: Quote) -> list[Any]:
    label = quote.label + (" †" if quote.note else "")
    terms = f" upfront + {1e4 * (quote.running or 0):g} bp"
    return [label, html.Small(terms)] if quote.is_upfront else [label]


def _price(quote: Quote, at: int, best: Priced) -> tuple[str, str]:
    error = best["errors"][at]
    digits = 0 if error is not None and abs(error) >= 1 else 1
    return formats.level(quote, best["levels"][at]), formats.percent(error, digits, signed=True)


def _overall(best: Priced | str | None) -> tuple[str, Any]:
    if isinstance(best, dict):
        return "", html.B(formats.percent(best["rms_error"]))
    return "fitting…" if best is None else "no fit", ""


def _parameter(name: str, best: Priced) -> tuple[str, Any]:
    if name not in best["parameters"]:
        return "", ""
    shown = formats.percent if name == "rho" else formats.number
    return shown(best["parameters"][name]), html.Small("bound") if name in best["at_bound"] else ""


def _points(flatness: float | None) -> str:
    return "has a gap" if flatness is None else f"{formats.number(100 * flatness, 1)} pts"


def _explore_link(state: FitState, key: str, best: Fitted) -> Component:
    sliders = {name: float(f"{value:.8g}") for name, value in best["parameters"].items()}
    return components.link_button(
        model_label(key),
        state.explore_link(key, **sliders),
        id=f"fit-explore-{key}",
        **components.aria(label=f"Open in Explore: the {MODEL_LABELS[key]} fit"),
    )


def _notes(answers: Mapping[str, Priced | str | None]) -> list[Component]:
    """Failures stand out. Notes that several models share are given once."""
    failures, sayers = [], defaultdict(list)
    for name, answer in answers.items():
        if isinstance(answer, str):
            failures.append(components.notice(f"{name} has no fit. {answer}", "warning"))
        elif answer and answer["notes"]:
            sayers[" ".join(answer["notes"])].append(name)
    notes = [f"{', '.join(names)}: {note}" for note, names in sayers.items()]
    return [*failures, *map(components.footnote, notes)]
