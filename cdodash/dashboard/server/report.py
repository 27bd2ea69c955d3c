"""The sources and assumptions that "Save as report" lists. assets/js/report.js does the rest."""

from collections.abc import Callable, Iterable, Sequence
from contextlib import suppress
from importlib.metadata import version
from typing import TypeVar

from dash import Dash, Input, Output, dcc
from dash.development.base_component import Component

from cdodash import checks
from cdodash.calibration.market import Market
from cdodash.dashboard.pages.registry import pages
from cdodash.dashboard.server.errors import message_for
from cdodash.dashboard.state import codec
from cdodash.dashboard.ui.widgets import Widget
from cdodash.plotting.formats import counted
from cdodash.storage import catalog

T = TypeVar("T")
Line = tuple[str, str]

# The whole library, with its 3D charts, as Dash serves it from the plotly package.
_PLOTLY = "_dash-component-suites/plotly/package_data/plotly.min.js"
_ORIGINS = {
    "quoted": "Market quotes, as printed in a published source",
    "rebuilt": "Not quoted: priced from published correlations",
    "as published": "A paper's own results, not recalculated",
    "yours": "Imported by the user",
}
_METHOD = "Names default independently given one common factor. A setting overrules any of this."
_SKEW = "It reprices the tranches up to its detachment. Where none does, the point is a gap."
_MOST_LISTED = 12


def components(prefix: str) -> list[Component]:
    """What the report's button needs in every page's frame."""
    source = Widget("ReportSource", id="report-source", plotly=prefix + _PLOTLY)
    return [dcc.Store(id="report-request"), source]


def register(app: Dash) -> None:
    """Answer the button's request for a page's sources and assumptions."""
    dependencies = Output("report-source", "answer"), Input("report-request", "data")
    app.callback(*dependencies, prevent_initial_call=True)(_answer)


def provenance(state: codec.State) -> dict[str, list[Line]]:
    """The `sources` and the `assumptions` behind a page's state, each as a label and a text."""
    ids = state.data_ids()
    markets = _found(catalog.market, ids)
    histories = _found(catalog.history, ids)
    pools = [pool for pool in catalog.pool_entries() if pool.id in ids]
    sources = [
        *((market.label, _source(market)) for market in markets),
        *(line for history in histories for line in _history_sources(history.id)),
        *((pool.name, _pool_source(pool.size, pool.source)) for pool in pools),
        *_attachment_sources(ids),
        *state.other_sources(),
    ]
    groups = [(market.label, [market]) for market in markets]
    groups += [(each.label, list(catalog.markets(each.id))) for each in histories]
    assumptions = [(label, _conventions(members)) for label, members in groups if members]
    assumptions += [("Base correlation", _SKEW)] if assumptions else []
    return {
        "sources": sources or [("Data", "None: every figure follows from the settings.")],
        "assumptions": [*assumptions, *state.other_assumptions(), ("Method", _METHOD)],
    }


def _answer(sent: object) -> dict[str, object]:
    request = checks.instance("request", sent, dict, "a table with a page and its state")
    # The time makes each answer new to Dash, which would otherwise not pass it on.
    stamp = {"at": request.get("at")}
    try:
        page = pages()[checks.one_of("page", request.get("page"), pages())]
        state = page.read(request.get("state"))
        labels = [each.label for each in _found(catalog.market, state.data_ids())]
        labels += [each.label for each in _found(catalog.history, state.data_ids())]
        title = ": ".join([page.title, *labels[:1]])
        return stamp | {"title": title, "version": version("cdodash")} | provenance(state)
    except ValueError as error:
        return stamp | {"error": message_for(error)}


def _found(find: Callable[[str], T], ids: Iterable[str]) -> list[T]:
    """The things of one kind among ids of several kinds."""
    found = []
    for each in dict.fromkeys(ids):
        with suppress(ValueError):
            found.append(find(each))
    return found


def _source(market: Market) -> str:
    return f"{_ORIGINS[market.origin]}. {market.source}".strip()


def _history_sources(history_id: str) -> list[Line]:
    history = catalog.history(history_id)
    extent = f"{counted(len(history.dates), 'date')}, {history.dates[0]} to {history.dates[-1]}."
    lines = [(history.label, f"{extent} {catalog.data_set(history.data_set).description}".strip())]
    dates: dict[str, list[str]] = {}
    for market in catalog.markets(history_id):
        dates.setdefault(_source(market), []).append(str(market.date))
    return lines + [(_listed(days), source) for source, days in dates.items()]


def _attachment_sources(ids: Sequence[str]) -> list[Line]:
    entries = _found(catalog.market_entry, ids)
    data_sets = [each.data_set for each in entries]
    data_sets += [each.data_set for each in _found(catalog.history, ids)]
    return [
        (catalog.data_set(key).name, attached.label)
        for key in dict.fromkeys(data_sets)
        for attached in catalog.attachments(key)
    ]


def _listed(dates: Sequence[str]) -> str:
    if len(dates) > _MOST_LISTED:
        return f"{len(dates):,} dates from {dates[0]} to {dates[-1]}"
    return ", ".join(dates)


def _pool_source(size: int, source: str) -> str:
    return f"{counted(size, 'name')}. {source or _ORIGINS['yours']}"


def _conventions(markets: Sequence[Market]) -> str:
    """The first market's terms, and the last one's if they are not the same."""
    first, last = markets[0], markets[-1]
    terms = f"Priced on the {_terms(first)}."
    if others := sum(_terms(market) != _terms(first) for market in markets):
        terms = f"{first.date} is priced on the {_terms(first)}. "
        terms += f"The terms differ on {counted(others, 'date')}"
        terms += "." if _terms(last) == _terms(first) else f", and end as the {_terms(last)}."
    notes = dict.fromkeys(note for market in (first, last) for note in market.notes)
    return " ".join([terms, *notes])


def _terms(market: Market) -> str:
    terms = [market.contract_summary, f"recovery {100 * market.recovery:g}%"]
    if isinstance(market.rate, float):
        terms.append(f"flat rate {100 * market.rate:.4g}%")
    if market.constituents is None:
        terms.append(counted(market.names, "equal name") if market.names else "a large pool")
    return ", ".join(terms)
