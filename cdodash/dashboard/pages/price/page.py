"""The Price page's callbacks."""

from dataclasses import replace

from dash import Input, Output, State
from dash.development.base_component import Component

from cdodash import checks
from cdodash.dashboard.pages.base import Page
from cdodash.dashboard.pages.price import cached_inputs, sections, upload
from cdodash.dashboard.pages.price.layout import layout
from cdodash.dashboard.pages.price.parts import Part
from cdodash.dashboard.pages.price.state import MOST_SEEDS, Price
from cdodash.dashboard.ui import components
from cdodash.plotting.formats import counted
from cdodash.readers import Upload
from cdodash.readers.loadings import read_loadings
from cdodash.readers.matrix import read_matrix

_PAUSE_MS = 120

page = Page("price", Price, layout)
page.live_hints(ignore=("attach", "detach", "notional", "coupon", "rho", "width", "view"))
upload.register(page)


def _follow(part: Part) -> None:
    """The ticket follows a drag, and the sections wait for it to pause."""

    @page.live(
        *(Output(*output) for output in part.outputs.items()),
        only=part.fields,
        name=part.name,
        when={"view": part.view} if part.view else None,
        pause_ms=_PAUSE_MS if part.view else 0,
    )
    def answer(state: Price) -> object:
        values = part.answer(state)
        return values if len(values) > 1 else values[0]


for each in sections.PARTS:
    _follow(each)


@page.live(Output("price-waiting", "hidden"), pause_ms=_PAUSE_MS)
def waiting(state: Price) -> bool:
    return not sections.waiting(state)


@page.callback(Input("price-work", "n_clicks"), page.state, prevent_initial_call=True)
def work(_: int, sent: object) -> None:
    if not sections.start_job(page.read(sent)):
        page.refresh()  # Another visitor's job has filled the cache meanwhile.


for results, is_last in ((sections.JOB.partial, "false"), (sections.JOB.result, "true")):
    page.clientside_callback(
        f"(parts) => cdodash.showPriced(parts, {is_last})", results, prevent_initial_call=True
    )


@page.callback(Input("price-simulate", "n_clicks"), page.state, prevent_initial_call=True)
def simulate(_: int, sent: object) -> None:
    state = page.read(sent)
    seed = (state.seed or 0) % MOST_SEEDS + 1
    page.change(seed=seed)
    sections.start_job(replace(state, seed=seed))


def _pasted(text: object, what: str) -> Upload:
    pasted = checks.instance(what, text or "", str, "text")
    if not pasted.strip():
        raise ValueError(f"Paste {what} into the box first")
    return Upload(pasted)


@page.callback(
    Input("price-matrix-use", "n_clicks"),
    State("price-matrix-text", "value"),
    prevent_initial_call=True,
)
def use_matrix(_: int, text: object) -> None:
    rows = read_matrix(_pasted(text, "a correlation matrix"))
    page.change(matrix=cached_inputs.hold_matrix(rows))


@page.callback(
    Input("price-loadings-use", "n_clicks"),
    State("price-loadings-text", "value"),
    prevent_initial_call=True,
)
def use_loadings(_: int, text: object) -> None:
    page.change(loadings=cached_inputs.hold_loadings(read_loadings(_pasted(text, "the loadings"))))


@page.live(Output("price-matrix-status", "children"), only=("matrix",))
def matrix(state: Price) -> Component:
    size = len(cached_inputs.matrix(state.matrix)) if state.matrix else 0
    return components.footnote(f"In use: a {size} × {size} matrix." if size else "None is in use.")


@page.live(Output("price-loadings-status", "children"), only=("loadings",))
def loadings(state: Price) -> Component:
    size = len(cached_inputs.loadings(state.loadings)) if state.loadings else 0
    return components.footnote(
        f"In use: {counted(size, 'loading')}." if size else "None are in use."
    )
