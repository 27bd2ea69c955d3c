"""The check by simulation, and the copulas that have no formula."""

import math
from collections.abc import Iterator, Sequence

from dash import dcc, html
from dash.development.base_component import Component

from cdodash.dashboard.pages.price import formatting, runtime_estimate
from cdodash.dashboard.pages.price.parts import LONGEST_WAIT_SECONDS, POSITION, Part
from cdodash.dashboard.pages.price.state import COPULA_LABELS, FEWEST_PATHS, Price
from cdodash.dashboard.ui import components, controls
from cdodash.plotting import base, formats
from cdodash.plotting.base import Figure
from cdodash.risk.simulation_checks import Check, check_basket, check_tranche
from cdodash.risk.trade import USUAL_BASKET

_SETTINGS = (
    *("contract", "copula", "size", "weighted", "nth", "rho", "between", "sectors", "dof"),
    *("matrix", "loadings", "paths", "seed"),
)
_SURPRISING_ERRORS = 3
_SIMULATED_TRACES = 3
_DRAFT_SHARES = (0.001, 0.01, 0.1)


def section() -> list[Component]:
    """price.css shows only the controls that the contract and the copula use."""
    settings = [
        controls.segmented("contract"),
        controls.number_box("size"),
        controls.number_box("nth"),
        controls.switch("weighted"),
        controls.select("copula"),
        *map(controls.slider, ("rho", "between", "sectors", "dof")),
        _paste_box("matrix", "Correlation matrix", "a row for each name", "Use this matrix"),
        _paste_box("loadings", "Loadings", "a figure from -1 to 1 for each name", "Use these"),
        controls.slider("paths"),
        controls.number_box("seed"),
        components.button("Check by simulation", "price-simulate", "primary"),
    ]
    result = components.panel(
        "The estimate as paths are added",
        html.Div(id="price-estimate"),
        components.chart("price-paths", "Simulated fair spread"),
        help="Default times are drawn for every name, and both legs are averaged over the paths. "
        "The band is two standard errors either side.",
        term="simulation",
    )
    form = components.panel("What to simulate", html.Div(settings, className="price-form"))
    return [html.Div([form, result], className="grid price-split")]


def _paste_box(kind: str, label: str, shape: str, action: str) -> Component:
    placeholder = f"Paste here: {shape}, in the pool's order"
    return html.Div(
        [
            html.Label(label, htmlFor=f"price-{kind}-text"),
            dcc.Textarea(id=f"price-{kind}-text", rows=4, placeholder=placeholder),
            components.button(action, f"price-{kind}-use"),
            html.Div(id=f"price-{kind}-status"),
        ],
        className=f"price-form price-paste price-{kind}",
    )


def draw(state: Price) -> list[object]:
    if state.seed is None:
        return [base.message("Press “Check by simulation” to draw the paths."), None]
    figure, verdict = _run(state, state.paths)
    # A quick run is over before it could be watched, so its chart is uncovered instead.
    is_quick = _seconds(state) <= LONGEST_WAIT_SECONDS
    return [figure | {"reveal": _SIMULATED_TRACES * is_quick}, verdict]


def drafts(state: Price) -> Iterator[tuple[float, Sequence[object]]]:
    """The same seed, stopped early. On the chart's log axis these are equal steps."""
    for share in _DRAFT_SHARES:
        if (paths := round(share * state.paths)) >= FEWEST_PATHS:
            yield share, _run(state, paths)


def _run(state: Price, paths: int) -> tuple[Figure, Component]:
    trade, run = state.trade(), (state.dependence(), paths, state.seed or 0)
    if state.contract == "basket":
        pool = state.basket(trade)
        check = check_basket(trade, state.nth, pool, *run)
        subject = f"the {formatting.ordinal(state.nth)} to default of {pool.size}"
    else:
        check, subject = check_tranche(trade, *run), trade.tranche.label
    return _figure(state, check), html.P(_verdict(paths, check, subject), className="price-verdict")


def _verdict(paths: int, check: Check, subject: str) -> list[str | Component]:
    found = check.simulation
    formula = html.B(formats.basis_points(check.formula))
    if not found.standard_error:
        same = f"All {paths:,} paths gave {subject} the same outcome: too few to estimate it."
        return [same, " The formula gives ", formula, "."]
    digits = 1 if found.standard_error >= 1e-4 else 2
    error = formats.basis_points(found.standard_error, digits)
    estimate = f"{formats.number(1e4 * found.fair_spread, digits)} ± {error}"
    opening: list[str | Component] = [
        f"{paths:,} paths price {subject} at ",
        html.B(estimate),
    ]
    if math.isnan(check.formula):
        return [*opening, "."]
    if not check.is_exact:
        return [*opening, ". One factor gives ", formula, "."]
    errors = abs(found.fair_spread - check.formula) / found.standard_error
    reading = "they agree" if errors < _SURPRISING_ERRORS else "that is far, so try more paths"
    return [
        *opening,
        ". The formula gives ",
        formula,
        f", {errors:.1f} standard errors away: {reading}.",
    ]


def _figure(state: Price, check: Check) -> Figure:
    found = check.simulation
    x, margin = found.path_counts.tolist(), 2 * found.standard_errors
    low, high = (base.values(found.spreads + way * margin, 1e4) for way in (-1, 1))
    edge = {"line": {"width": 0}, "hoverinfo": "skip", "showlegend": False}
    in_model = state.copula == "model"
    colour = base.model_line(state.curve)["color"] if in_model else base.series_colour(5)
    name = "Simulation" if in_model else COPULA_LABELS[state.copula]
    traces = [
        base.line("Two standard errors below", x, low, **edge),
        base.line(
            "Two standard errors above", x, high, **edge, fill="tonexty", fillcolor="var(--grid)"
        ),
        base.line(
            name,
            x,
            base.values(found.spreads, 1e4),
            line={"color": colour, "width": 2.2},
            hovertemplate="%{x:,} paths: %{y:,.2f} bp",
        ),
    ]
    if not math.isnan(check.formula):
        traces.append(
            base.line(
                "Formula" if check.is_exact else "One factor, by formula",
                x,
                base.values([check.formula] * len(x), 1e4),
                line={"color": base.TEXT, "width": 1.5, "dash": "dash"},
                hovertemplate="%{y:,.2f} bp",
            )
        )
    span = [math.log10(x[0]), math.log10(state.paths)]
    across = base.axis("Paths (log scale)", type="log", range=span, dtick=1, tickformat=",d")
    note = f"± is one standard error, and the band is two. {check.note}"
    return base.figure(traces, across, base.axis("Fair spread (bp)"), notes=[note])


def _seconds(state: Price) -> float:
    if state.seed is None:
        return 0.0
    size = (state.size or USUAL_BASKET) if state.contract == "basket" else None
    return runtime_estimate.paths(state.trade(), state.paths, size, state.copula == "matrix")


PARTS = [
    Part(
        "paths",
        {"price-paths": "figure", "price-estimate": "children"},
        draw,
        _seconds,
        view="simulation",
        own=_SETTINGS,
        drafts=drafts,
        ignore=("models", *POSITION),
    )
]
