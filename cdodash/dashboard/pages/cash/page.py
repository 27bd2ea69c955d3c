"""Cash CDO: what defaults, correlation and the model do to each class of a deal."""

from dataclasses import replace
from typing import Any

from dash import Input, Output

from cdodash.dashboard.pages.base import Page
from cdodash.dashboard.pages.cash import correlation, editor, long_run, scenario
from cdodash.dashboard.pages.cash.layout import layout
from cdodash.dashboard.pages.cash.state import YOURS, Cash, packed
from cdodash.dashboard.state import codec
from cdodash.dashboard.ui import components
from cdodash.dashboard.ui.uploads.upload import BrowserUpload
from cdodash.readers import deals

page = Page("cash", Cash, layout)
page.title = "Cash CDO"
page.live_hints(ignore=("cadr", "rho", "rate", "rate_vol", "recovery", "paths", "view"))

_SCENARIO = ("deal", "terms", "cadr", "recovery", "rate", "rate_vol")
_NOT_CORRELATION = ("payments", "test", "paths", "view")
_CHARTS = ("payments", "balances", "cushions", "diversions")

page.live(
    Output("cash-story", "children"),
    *(Output(f"cash-{name}", "figure") for name in _CHARTS),
    only=(*_SCENARIO, "payments", "test"),
    when={"view": "flows"},
)(scenario.flows_view)
page.live(Output("cash-classes", "children"), only=_SCENARIO, pause_ms=120)(scenario.classes_table)
page.live(
    Output("cash-rates-story", "children"),
    Output("cash-tree", "figure"),
    Output("cash-on-tree", "children"),
    only=_SCENARIO,
    when={"view": "rates"},
)(scenario.rates_view)
page.live(
    Output("cash-verdict", "children"),
    Output("cash-gaps", "children"),
    ignore=_NOT_CORRELATION,
    when={"view": "correlation"},
)(correlation.summary)
page.live(Output("cash-values", "figure"), ignore=_NOT_CORRELATION, when={"view": "correlation"})(
    correlation.chart
)


@page.live(Output("cash-editor", "form"), only=("deal", "terms"))
def form(state: Cash) -> dict[str, Any]:
    key = state.terms if state.deal == YOURS else state.deal
    return editor.form_of(state.written_deal()) | {"key": key}


@page.callback(
    Output("cash-editor", "verdict"), Input("cash-editor", "edited"), prevent_initial_call=True
)
def edit(draft: object) -> dict[str, object]:
    try:
        terms = packed(editor.deal_of(draft))
    except editor.FormError as error:
        return {"error": f"{error}.", "cells": error.cells}
    page.change(deal=YOURS, terms=terms)
    return {"key": terms}


@page.callback(Input("cash-file", "file"), prevent_initial_call=True)
def open_file(sent: object) -> None:
    file = BrowserUpload.of(sent)
    deals.check_size(file.size, file.name)
    content = file.upload().content
    deal = deals.deal_from_bytes(content if isinstance(content, bytes) else b"", file.name)
    if not deal.name:
        deal = replace(deal, name=file.upload().title)
    page.change(deal=YOURS, terms=packed(deal))
    components.notify(f"Read {deal.name}, with {len(deal.classes)} classes.", "success")


@page.callback(Input("cash-run", "n_clicks"), page.state, prevent_initial_call=True)
def run(_: object, sent: object) -> None:
    long_run.JOB.start(settings=codec.write(Cash, vars(page.read(sent))))


page.callback(Output("cash-long-run", "children"), long_run.JOB.result, prevent_initial_call=True)(
    long_run.table
)
