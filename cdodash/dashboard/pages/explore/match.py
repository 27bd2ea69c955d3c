"""Match the market: move the sliders to a model's best fit."""

from typing import Any

from cdodash.calibration.fitting.batch import Recipe
from cdodash.calibration.fitting.fit import in_words, interior_notes
from cdodash.calibration.market import Market
from cdodash.dashboard.jobs.runner import Progress
from cdodash.dashboard.jobs.signatures import signature
from cdodash.dashboard.pages.explore.state import Explore
from cdodash.dashboard.state import codec
from cdodash.models.lgd import Beta
from cdodash.plotting.labels import MODEL_LABELS
from cdodash.storage.cache import cached


def best_fit(state: Explore, key: str) -> dict[str, Any]:
    """The fit as plain data, with a signature of what it is a fit to."""
    found = _best_fit(state.quoted_market(), Recipe(key, state.chosen_lgd(), "rms", {}))
    return found | {"model": key, "of": fitted_to(state)}


def best_fit_job(progress: Progress, sent: dict[str, object], key: str) -> dict[str, Any]:
    progress(0, 1, f"Fitting {MODEL_LABELS[key]}")
    return best_fit(codec.read(Explore, sent), key)


def fitted_to(state: Explore) -> str:
    return signature(state.quoted_market(), state.chosen_lgd())


def changes(state: Explore, found: dict[str, Any]) -> dict[str, object]:
    """The fit's parameters, and every other setting that must be the market's for it to match."""
    market = state.quoted_market()
    is_own = market.hazard == state.chosen_market().hazard
    return {
        **found["parameters"],
        "models": tuple(key for key in MODEL_LABELS if key in (*state.models, found["model"])),
        "hazard": None if is_own else float(f"{market.hazard:.6g}"),
        "maturity": None,
        "defaults": None,
        "hold_spread": state.hold_spread or isinstance(state.chosen_lgd(), Beta),
    }


@cached
def _best_fit(market: Market, recipe: Recipe) -> dict[str, Any]:
    best, label = recipe.attempt(market), MODEL_LABELS[recipe.key]
    if isinstance(best, str):
        raise ValueError(f"{label} has no fit. {best}")
    shown = best.interior or best
    parameters = ", ".join(in_words(*pair) for pair in shown.parameters.items())
    summary = f"{label} fits best at {parameters}, missing the quotes by {shown.rms_error:.1%}."
    return {
        "parameters": {
            name: round(v, 4 if abs(v) < 1 else 3) for name, v in shown.parameters.items()
        },
        "summary": " ".join([summary, *interior_notes(best)]),
    }
