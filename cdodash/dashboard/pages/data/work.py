"""The page's calibrations. No Dash is imported here, so that a job's process starts quickly."""

import math
from collections import Counter
from collections.abc import Sequence
from typing import Any, TypedDict

from cdodash.calibration.batch import Calibration, calibrate_history, executor_for
from cdodash.calibration.market import Market
from cdodash.dashboard.jobs.runner import Progress
from cdodash.models.catalog import MODELS
from cdodash.readers import Upload, examine_quotes
from cdodash.storage import catalog, store


class Curve(TypedDict):
    """Plain JSON, in percent, with None for a gap."""

    market: str
    origin: str
    model: str
    strikes: list[float]
    correlations: list[float | None]
    notes: list[str]
    flatness: float | None


def calibrate(
    progress: Progress, models: list[str], data_set: str = "", quotes: str = ""
) -> dict[str, Any]:
    """Calibrate and store what a data set lacks; or a quote file's text, and return that."""
    markets = pending(data_set, models) if data_set else examine_quotes(Upload(quotes)).markets
    if not markets:
        return {"stored": catalog.revision()}
    calibrations = _calibrations(markets, models, progress)
    if not data_set:
        return {"curves": [curve_of(each) for each in calibrations]}
    store.save_calibrations(data_set, calibrations)
    return {"stored": catalog.revision()}


def stored(within: str, models: Sequence[str]) -> list[Calibration]:
    """Those that this page makes: in each model's usual shape, with the LGD fixed."""
    usual = [MODELS[key]() for key in models]
    calibrations = catalog.calibrations(within)
    return [c for c in calibrations if c.model in usual and c.lgd is None and not c.conventions]


def pending(data_set: str, models: Sequence[str]) -> list[Market]:
    """The markets that lack an up-to-date calibration in one of the models."""
    done = Counter(calibration.market for calibration in stored(data_set, models))
    return [market for market in catalog.markets(data_set) if done[market] < len(models)]


def curve_of(calibration: Calibration) -> Curve:
    market = calibration.market
    return {
        "market": market.label,
        "origin": market.origin,
        "model": calibration.model.key,
        "strikes": [round(100 * strike, 10) for strike in calibration.detachments],
        "correlations": [_percent(rho) for rho in calibration.correlations],
        "notes": list(calibration.notes),
        "flatness": _percent(calibration.flatness),
    }


def _percent(share: float) -> float | None:
    return None if math.isnan(share) else round(100 * share, 10)


def _calibrations(
    markets: Sequence[Market], keys: list[str], progress: Progress
) -> list[Calibration]:
    with executor_for(len(markets) * len(keys)) as executor:
        models = [MODELS[key]() for key in keys]
        return calibrate_history(
            markets, models, None, executor, progress=progress, cancelled=progress.cancelled
        )
