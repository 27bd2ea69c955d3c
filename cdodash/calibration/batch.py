"""Base correlations for many markets and models, here or on any `concurrent.futures.Executor`."""

import math
import multiprocessing
import os
import signal
import threading
from collections.abc import Callable, Generator, Iterable, Iterator, Mapping, Sequence
from concurrent.futures import (
    FIRST_COMPLETED,
    BrokenExecutor,
    Executor,
    Future,
    ProcessPoolExecutor,
    wait,
)
from contextlib import closing, contextmanager, suppress
from dataclasses import dataclass, replace
from functools import partial
from typing import TYPE_CHECKING, Any, NamedTuple, TypeVar

from threadpoolctl import threadpool_limits

from cdodash import checks, interrupts
from cdodash.arrays import floats
from cdodash.calibration.base_correlation import base_correlation
from cdodash.calibration.market import Market
from cdodash.calibration.skew import Skew
from cdodash.frames import Tabular, frame
from cdodash.models.base import Model
from cdodash.models.gamma import ShiftedGamma
from cdodash.models.gaussian import Gaussian
from cdodash.models.lgd import LGD, checked_lgd
from cdodash.models.nig import NIG

if TYPE_CHECKING:
    import pandas as pd

STANDARD_MODELS: tuple[Model, ...] = (Gaussian(), ShiftedGamma(1.0), NIG(1.0, 0.0))
CONVENTIONS = ("names", "rate", "recovery")
COLUMNS = (
    "date",
    "index",
    "tenor",
    "model",
    "detach_pct",
    "base_correlation_pct",
    "note",
    "contract",
    "series",
    "basis",
)

# Fewer calibrations than this are done before worker processes would have started.
_WORTH_PROCESSES = 300
_RANDOM_LGD_COST = 10
_CONSTITUENTS_COST = 50
_LARGEST_CHUNK = 8
# Windows cannot wait on more processes than this, and the gain from more is slight anywhere.
_MOST_WORKERS = 61
_CANCEL_CHECK_SECONDS = 0.1

T = TypeVar("T")
Conventions = tuple[tuple[str, Any], ...]


class Cancelled(Exception):
    """Long work was stopped, because its `cancelled()` returned true.

    Example:
        >>> import cdodash as cdo
        >>> try:
        ...     cdo.calibrate_history(cdo.bundled_markets(), cancelled=lambda: True)
        ... except cdo.Cancelled:
        ...     print("stopped")
        stopped
    """


@dataclass(frozen=True)
class Calibration(Tabular):
    """One market's base correlations in one model, as `calibrate_history` gives them.

    Attributes:
        market: The quotes, as they were given.
        model: The default model.
        lgd: The law of the loss given default, or None if it is fixed.
        detachments: The original strikes, as fractions of the pool.
        correlations: The base correlation at each strike, as a fraction. A gap is NaN.
        notes: For each strike, why it is a gap or what to know about it. Usually empty.
        top_quote_error: For a tranche that ends at 100%, the price that the other quotes imply
            less its quote, in the quote's units. None if there is no such tranche.
        conventions: The names and values of the conventions that stood in for the market's own.

    Example:
        >>> import cdodash as cdo
        >>> markets = cdo.bundled_markets("papers.itraxx-5y.2008-07-31")
        >>> [result] = cdo.calibrate_history(markets, [cdo.Gaussian()])
        >>> [round(rho, 2) for rho in result.correlations], round(result.flatness, 2)
        ([0.47, 0.59, 0.66, 0.71, 0.86], 0.39)
    """

    market: Market
    model: Model
    lgd: LGD | None
    detachments: tuple[float, ...]
    correlations: tuple[float, ...]
    notes: tuple[str, ...]
    top_quote_error: float | None = None
    conventions: Conventions = ()

    @property
    def flatness(self) -> float:
        """The highest correlation minus the lowest; NaN if the curve has a gap."""
        return Skew(floats(self.detachments), floats(self.correlations), self.notes).flatness

    def to_frame(self) -> "pd.DataFrame":
        """A row for each strike, with the columns of `cdodash calibrate`."""
        return calibrations_frame([self])


class _Points(NamedTuple):
    """All that a worker sends back."""

    detachments: tuple[float, ...]
    correlations: tuple[float, ...]
    notes: tuple[str, ...]
    top_quote_error: float | None


_Chunk = list[list[_Points]]
_Work = Callable[[Sequence[Market]], _Chunk]


def calibrate_history(
    markets: Iterable[Market],
    models: Iterable[Model] = STANDARD_MODELS,
    lgd: LGD | None = None,
    executor: Executor | None = None,
    *,
    conventions: Mapping[str, Any] | None = None,
    progress: Callable[[int, int], object] = lambda done, total: None,
    cancelled: Callable[[], bool] = lambda: False,
) -> list[Calibration]:
    """Bootstrap the base correlations of many markets, in several models.

    A day that cannot be calibrated is a row of gaps with the reason, and the others stand.

    Args:
        markets: The markets, such as `read_quotes` and `bundled_markets` give.
        models: The default models. By default Gaussian, shifted gamma with a = 1, and NIG.
        lgd: A law for the loss given default, used in every model. None keeps it fixed.
        executor: Any `concurrent.futures.Executor` to share out the work. None does it here.
        conventions: Values to use in place of every market's `recovery` (a fraction), `rate` (a
            fraction a year, or a `DiscountCurve`) or `names` (a count).
        progress: Called with the number of calibrations done and the total, in this thread.
        cancelled: Asked often, in this thread. Once it returns true, `Cancelled` is raised.

    Returns:
        A `Calibration` for each market in each model, in the order given.

    Example:
        >>> import cdodash as cdo
        >>> markets = cdo.bundled_markets("papers.itraxx-5y")[-2:]
        >>> for each in cdo.calibrate_history(markets, [cdo.Gaussian()]):
        ...     print(each.market.date, round(each.correlations[0], 2))
        2008-07-31 0.47
        2009-01-30 0.32
    """
    days = [checks.instance("markets", m, Market) for m in checks.items("markets", markets)]
    laws = [_checked_model(model) for model in checks.items("models", models)]
    lgd = checked_lgd(lgd)
    if executor is not None and not hasattr(executor, "submit"):
        checks.refuse("executor", executor, "a concurrent.futures.Executor or None")
    changes = {
        checks.one_of("conventions", k, CONVENTIONS): v for k, v in (conventions or {}).items()
    }
    inputs = [with_conventions(day, **changes) for day in days]
    applied = tuple((name, getattr(inputs[0], name)) for name in sorted(changes))

    work = partial(_calibrate_chunk, laws, lgd)
    finished: dict[int, list[_Points]] = {}
    progress(0, len(days) * len(laws))
    with closing(_results(work, inputs, executor, cancelled)) as results:
        for start, chunk in results:
            finished.update(enumerate(chunk, start))
            progress(len(finished) * len(laws), len(days) * len(laws))
    return [
        Calibration(day, model, lgd, *points, conventions=applied)
        for position, day in enumerate(days)
        for model, points in zip(laws, finished[position], strict=True)
    ]


def with_conventions(market: Market, **changes: Any) -> Market:
    """The market with another recovery, rate or number of names. Constituents take the recovery."""
    if market.constituents and "recovery" in changes:
        names = [replace(name, recovery=changes["recovery"]) for name in market.constituents.names]
        changes["constituents"] = replace(market.constituents, names=names)
    return replace(market, **changes) if changes else market


def rows_of(calibration: Calibration) -> list[tuple[Any, ...]]:
    """A row of `COLUMNS` for each point, in the market's units."""
    market, changes = calibration.market, dict(calibration.conventions)
    basis = (replace(market, **changes) if "rate" in changes else market).contract_summary
    before = (market.date, market.index, market.tenor, calibration.model.key)
    points = zip(calibration.detachments, calibration.correlations, calibration.notes, strict=True)
    return [
        (*before, round(100 * detach, 10), 100 * rho, note, market.contract, market.series, basis)
        for detach, rho, note in points
    ]


def calibrations_frame(calibrations: Iterable[Calibration]) -> "pd.DataFrame":
    rows = [row for each in calibrations for row in rows_of(each)]
    return frame(**{name: [row[at] for row in rows] for at, name in enumerate(COLUMNS)})


def _checked_model(model: object) -> Model:
    if not isinstance(model, Model):
        checks.refuse("models", model, "models, such as Gaussian()")
    return model


def _calibrate_chunk(models: Sequence[Model], lgd: LGD | None, markets: Sequence[Market]) -> _Chunk:
    return [[_points(market, model, lgd) for model in models] for market in markets]


def _points(market: Market, model: Model, lgd: LGD | None) -> _Points:
    try:
        curve = base_correlation(market, model, lgd)
    except (ValueError, ArithmeticError, RuntimeError) as error:
        strikes = tuple(quote.detach for quote in market.quotes if quote.detach < 1)
        note = f"This day could not be calibrated: {error}"
        return _Points(strikes, (math.nan,) * len(strikes), (note,) * len(strikes), None)
    return _Points(
        tuple(map(float, curve.detachments)),
        tuple(map(float, curve.correlations)),
        tuple(curve.notes),
        curve.top_quote_error,
    )


def _results(
    work: _Work, markets: Sequence[Market], executor: Executor | None, cancelled: Callable[[], bool]
) -> Generator[tuple[int, _Chunk], None, None]:
    """Each chunk with its position, as it finishes. What an executor loses is done here."""
    size = max(1, min(_LARGEST_CHUNK, len(markets) // 64)) if executor else 1
    left = {start: markets[start : start + size] for start in range(0, len(markets), size)}
    running: dict[Future[_Chunk], int] = {}
    try:
        if executor:
            with suppress(BrokenExecutor):
                for start, chunk in left.items():
                    running[executor.submit(work, chunk)] = start
        while running:
            _stop_if(cancelled)
            for future in wait(running, _CANCEL_CHECK_SECONDS, FIRST_COMPLETED).done:
                start = running.pop(future)
                if not isinstance(future.exception(), BrokenExecutor):
                    del left[start]
                    yield start, future.result()
    finally:
        for future in running:
            future.cancel()
    for start, chunk in left.items():
        _stop_if(cancelled)
        yield start, work(chunk)


def _stop_if(cancelled: Callable[[], bool]) -> None:
    if cancelled():
        raise Cancelled


def workload(markets: Iterable[Market]) -> int:
    """The markets' cost in one model, counted in calibrations of an index of identical names."""
    return sum(_CONSTITUENTS_COST if market.constituents else 1 for market in markets)


@contextmanager
def executor_for(calibrations: int, lgd: LGD | None = None) -> Iterator[Executor | None]:
    """A process on every core for a long job, and None for a short one."""
    cores = _worker_count()
    cost = calibrations * (_RANDOM_LGD_COST if lgd else 1)
    if cost < _WORTH_PROCESSES or cores < 2:
        yield None
        return
    # Forking a threaded server can copy a held lock, so workers start afresh.
    pool = _Workers(cores, multiprocessing.get_context("spawn"), _prepare_worker)
    try:
        yield pool
    finally:
        # A second Ctrl+C would break off this wait, and leave Python hanging at its exit.
        with interrupts.ending_at_once():
            pool.shutdown(cancel_futures=True)


def _worker_count() -> int:
    cores = len(os.sched_getaffinity(0)) if hasattr(os, "sched_getaffinity") else os.cpu_count()
    return min(cores or 1, _MOST_WORKERS)


class _Workers(ProcessPoolExecutor):
    """A terminal sends Ctrl+C to the workers too, which start in `submit` and are slow to."""

    def submit(self, work: Callable[..., T], /, *args: Any, **kwargs: Any) -> Future[T]:
        with interrupts.held_back():
            return super().submit(work, *args, **kwargs)


def _prepare_worker() -> None:
    threadpool_limits(1)
    signal.signal(signal.SIGINT, signal.SIG_IGN)
    threading.Thread(target=_exit_with_parent, daemon=True).start()


def _exit_with_parent() -> None:
    if parent := multiprocessing.parent_process():
        parent.join()
        os._exit(1)
