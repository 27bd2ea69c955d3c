"""The page's calibrations. No Dash is imported here, so that a job's process starts quickly."""

import math
from collections import Counter
from collections.abc import Iterator, Sequence
from typing import Any, TypedDict

from cdodash.calibration.batch import Calibration, calibrate_history, executor_for, workload
from cdodash.calibration.market import Market
from cdodash.dashboard.jobs.runner import Progress
from cdodash.dashboard.pages.data import saving
from cdodash.models.catalog import MODELS
from cdodash.storage import catalog, store

_MOST_UNSAVED_MARKETS = 100


class Curve(TypedDict):
    """Plain JSON, in percent, with None for a gap."""

    market: str
    origin: str
    contract: str
    basis: str
    model: str
    strikes: list[float]
    correlations: list[float | None]
    notes: list[str]
    flatness: float | None


def calibrate(
    progress: Progress,
    models: list[str],
    data_set: str = "",
    unsaved: saving.Submission | None = None,
) -> dict[str, Any]:
    """Calibrate and store what a data set lacks; or return the curves of what is `unsaved`."""
    if unsaved is None:
        for batch in _calibrations(pending(data_set, models), models, progress):
            store.save_calibrations(data_set, batch)
        return {"stored": catalog.revision()}
    markets = saving.unsaved_markets(progress, unsaved)
    if len(markets) > _MOST_UNSAVED_MARKETS:
        raise ValueError(
            f"Without saving, up to {_MOST_UNSAVED_MARKETS} markets can be calibrated at once, "
            f"not {len(markets):,}. For more, run cdodash on your own computer"
        )
    found = [each for batch in _calibrations(markets, models, progress) for each in batch]
    found.sort(key=lambda each: markets.index(each.market))
    return {"curves": [curve_of(each) for each in found]}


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
    """A calibration as the page shows it. `basis` says in full what it rests on."""
    market = calibration.market
    return {
        "market": market.label,
        "origin": market.origin,
        "contract": market.contract,
        "basis": " ".join([f"{market.label}: {market.contract_summary}.", *market.notes]),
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
) -> Iterator[list[Calibration]]:
    """The tenor nearest five years, which the page can then show; and then all the others."""
    models, total, done = [MODELS[key]() for key in keys], len(markets) * len(keys), 0

    def report(count: int, _: int) -> None:
        progress(done + count, total, f"Calibrated {done + count:,} of {total:,} skews")

    tenors = sorted({market.tenor for market in markets}, key=lambda tenor: abs(tenor - 5))
    batches = [
        [each for each in markets if each.tenor in part] for part in (tenors[:1], tenors[1:])
    ]
    with executor_for(workload(markets) * len(keys)) as executor:
        for batch in filter(None, batches):
            yield calibrate_history(
                batch, models, None, executor, progress=report, cancelled=progress.cancelled
            )
            done += len(batch) * len(keys)
            progress(done, total, progress.message, partial={"done": done})
