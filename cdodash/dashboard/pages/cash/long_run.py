"""A simulation of many paths in each model, as a job with progress and a Cancel button."""

from typing import Any

from dash.development.base_component import Component

from cdodash.dashboard.jobs.bar import LongJob
from cdodash.dashboard.jobs.runner import Progress
from cdodash.dashboard.pages.cash import formatting
from cdodash.dashboard.pages.cash.state import IDENTICAL, Cash
from cdodash.dashboard.state import codec
from cdodash.dashboard.ui import components
from cdodash.models.catalog import SHAPES
from cdodash.plotting import formats
from cdodash.plotting.labels import MODEL_LABELS
from cdodash.pricing.cash.flows import ratio

_HEADER = (
    *("Class", "Model", "Value", "Standard error", "Expected loss", "Chance of loss"),
    *("Life (years)", "Yield"),
)


def simulate(progress: Progress, settings: dict[str, object]) -> dict[str, Any]:
    state = codec.read(Cash, settings)
    deal, pool, rates = state.chosen_deal(), state.chosen_pool(), state.chosen_rates()
    by_model = []
    for position, model in enumerate(state.chosen_models()):

        def report(done: int, paths: int, before: int = position) -> None:
            message = f"{MODEL_LABELS[state.models[before]]}: {done:,} of {paths:,} paths"
            progress(before * paths + done, len(state.models) * paths, message)

        flows = deal.simulate(pool, model, state.rho, rates, paths=state.paths, progress=report)
        columns = (
            [formats.percent(each, 2) for each in ratio(flows.values, deal.sizes)],
            [formats.percent(each, 3) for each in ratio(flows.standard_errors, deal.sizes)],
            [formats.percent(each, 3) for each in flows.expected_losses],
            [formats.percent(each, 2) for each in flows.loss_probabilities],
            [formats.number(each, 2) for each in flows.average_lives],
            [formats.percent(each, 2) for each in flows.yields],
        )
        labels = [MODEL_LABELS[model.key]] * len(deal.classes)
        by_model.append(zip(deal.classes, labels, *columns, strict=True))
    rows = [list(row) for same_class in zip(*by_model, strict=True) for row in same_class]
    return {"rows": rows, "caption": _caption(state, len(pool.name_weights))}


def table(result: dict[str, Any]) -> list[Component]:
    return [
        components.footnote(result["caption"]),
        components.table(_HEADER, result["rows"], label="Simulated classes", text_columns=(0, 1)),
        components.footnote(formatting.CONVENTIONS),
    ]


def _caption(state: Cash, names: int) -> str:
    """The table stays while the sliders move on, so it says what it was run with."""
    deal = state.chosen_deal()
    settings = [
        f"default rate {formats.percent(state.cadr)}",
        f"recovery {formats.percent(deal.pool.recovery, 0)}",
        f"correlation {formats.percent(state.rho, 0)}",
        f"{names:,} {'identical' if state.pool == IDENTICAL else 'listed'} names",
        f"interest rate {formats.percent(state.rate)}",
        f"rate volatility {formats.percent(state.rate_vol, 0)}",
        *(
            f"{MODEL_LABELS[model.key]} {name} = {getattr(model, name):g}"
            for model in state.chosen_models()
            for name in SHAPES[model.key]
        ),
    ]
    return f"{deal.name or 'Your deal'}, {state.paths:,} paths: {', '.join(settings)}."


JOB = LongJob("cash", simulate)
