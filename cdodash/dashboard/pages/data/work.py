"""The page's calibrations. No Dash is imported here, so that a job's process starts quickly."""

from collections.abc import Sequence
from typing import Any

from cdodash.calibration.batch import Calibration, calibrate_history, executor_for
from cdodash.calibration.market import Market
from cdodash.dashboard.jobs.runner import Progress
from cdodash.models.catalog import MODELS
from cdodash.storage import catalog, store
from cdodash.storage.export import plain
from cdodash.storage.reading import Upload, examine_quotes

Curve = dict[str, Any]


def calibrate(
    progress: Progress, models: list[str], data_set: str = "", quotes: str = ""
) -> dict[str, Any]:
    """Calibrate a data set and store the results; or a quote file's text, and return them."""
    markets = catalog.markets(data_set) if data_set else examine_quotes(Upload(quotes)).markets
    calibrations = _calibrations(markets, models, progress)
    if not data_set:
        return {"curves": [curve_of(each) for each in calibrations]}
    store.save_calibrations(data_set, calibrations)
    return {"stored": len(calibrations)}


def curve_of(calibration: Calibration) -> Curve:
    """Plain JSON, in percent, with None for a gap."""
    market = calibration.market
    return {
        "market": market.label,
        "origin": market.origin,
        "model": calibration.model.key,
        "strikes": [plain(100 * strike) for strike in calibration.detachments],
        "correlations": [plain(100 * rho) for rho in calibration.correlations],
        "notes": list(calibration.notes),
        "flatness": plain(100 * calibration.flatness),
    }


def _calibrations(
    markets: Sequence[Market], keys: list[str], progress: Progress
) -> list[Calibration]:
    with executor_for(len(markets) * len(keys)) as executor:
        models = [MODELS[key]() for key in keys]
        return calibrate_history(
            markets, models, None, executor, progress=progress, cancelled=progress.cancelled
        )
