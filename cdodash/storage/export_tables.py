"""Quotes, curves, constituents and calibrations as tables.

A table of quotes reads back as the same markets. A discount curve and constituents have tables of
their own, which are attached again as any such file is.
"""

from collections.abc import Iterable, Sequence
from dataclasses import replace

from cdodash.calibration.batch import COLUMNS, Calibration, rows_of
from cdodash.calibration.constituents import Name
from cdodash.calibration.market import Market, Quote
from cdodash.calibration.tenors import with_shared_curves
from cdodash.instruments.curves import DiscountCurve
from cdodash.models.base import Model
from cdodash.models.catalog import to_spec
from cdodash.models.lgd import LGD
from cdodash.readers.vocabulary import LARGE_POOL
from cdodash.storage.export import Table, Value

QUOTE_COLUMNS = (
    "date",
    "index",
    "tenor",
    "maturity",
    "attach_pct",
    "detach_pct",
    "upfront_pct",
    "running_bp",
    "index_bp",
    "rate_pct",
    "recovery_pct",
    "names",
    "source",
    "note",
    "contract",
    "series",
    "index_coupon_bp",
    "default_recoveries_pct",
    "index_curve_bp",
    "attached",
)
_DIGITS = 6


def quotes_table(markets: Iterable[Market]) -> Table:
    days = list(markets)
    # A reader builds the index's curve from the tenors that it finds, so most need no column.
    rebuilt = with_shared_curves(
        replace(day, index_curve=None) if day.index_curve else day for day in days
    )
    rows = [
        _quote_row(day, quote, "" if day.index_curve == found.index_curve else _index_curve(day))
        for day, found in zip(days, rebuilt, strict=True)
        for quote in day.quotes
    ]
    return Table(QUOTE_COLUMNS, rows)


def rate_curves_table(markets: Iterable[Market]) -> Table:
    """The discount curve of each date that has one."""
    curves = {(each.date, each.rate): each.index for each in markets}
    rows = [
        (date, index, time, 100 * rate)
        for (date, curve), index in curves.items()
        if isinstance(curve, DiscountCurve)
        for time, rate in zip(curve.times, curve.zero_rates, strict=True)
    ]
    return Table(("date", "index", "years", "zero_rate_continuous_pct"), rows)


def constituents_table(markets: Iterable[Market]) -> Table:
    """The constituents of each date that has them, with a row for each name and tenor."""
    lists = dict.fromkeys((each.date, each.constituents) for each in markets)
    rows = [
        (date, name.name, *point, 100 * name.recovery, name.weight)
        for date, constituents in lists
        if constituents
        for name in constituents.names
        for point in _spreads_of(name)
    ]
    spreads = ("spread_bp", "bond_spread_bp", "z_spread_bp")
    columns = ("date", "name", "tenor", *spreads, "recovery_pct", "weight")
    used = [at for at in range(len(columns)) if any(row[at] is not None for row in rows)]
    return Table([columns[at] for at in used], [[row[at] for at in used] for row in rows])


def _spreads_of(name: Name) -> list[Sequence[float | None]]:
    """Each tenor with its default-swap spread, its bonds' par spread and their zero spread."""
    swaps = dict(zip(name.tenors, name.spreads, strict=False))
    bonds = dict(zip(name.bond_tenors or name.tenors, name.bond_spreads or (), strict=False))
    kinds = (swaps, {}, bonds) if name.bond_quote == "zero" else (swaps, bonds, {})
    return [
        (tenor, *(1e4 * kind[tenor] if tenor in kind else None for kind in kinds))
        for tenor in sorted({*swaps, *bonds})
    ]


def calibrations_table(calibrations: Iterable[Calibration]) -> Table:
    """The columns of `cdodash calibrate`."""
    return Table(COLUMNS, [row for each in calibrations for row in _points(each)])


def stored_calibrations_table(calibrations: Iterable[Calibration]) -> Table:
    """With each calibration's settings too, as a store can hold several for one model."""
    # Programs may count on the order of these columns, so those that came later go last.
    at = COLUMNS.index("contract")
    rows = [
        [*row[:at], *_settings(each), *row[at:]] for each in calibrations for row in _points(each)
    ]
    return Table((*COLUMNS[:at], "parameters", "lgd", "conventions", *COLUMNS[at:]), rows)


def _quote_row(market: Market, quote: Quote, index_curve: str) -> Sequence[Value]:
    if market.hazard_curve or market.payment_times:
        raise ValueError(
            f"{market.label} has its own hazard curve or payment times, which no quote file holds"
        )
    quoted = quote.running is not None
    return (
        market.date,
        market.index,
        market.tenor,
        market.maturity,
        100 * quote.attach,
        100 * quote.detach,
        100 * quote.upfront if quoted else None,
        None if quote.running is None else 1e4 * quote.running,
        1e4 * market.index_spread,
        None if isinstance(market.rate, DiscountCurve) else 100 * market.rate,
        100 * market.recovery,
        market.names or LARGE_POOL,
        market.source,
        quote.note,
        market.contract,
        market.series,
        None if market.index_coupon is None else 1e4 * market.index_coupon,
        " ".join(f"{100 * recovery:.15g}" for recovery in market.defaults),
        index_curve,
        _attached(market),
    )


def _index_curve(market: Market) -> str:
    points = (market.index_curve or {}).items()
    return " ".join(f"{tenor:.15g}:{1e4 * spread:.15g}" for tenor, spread in points) or "none"


def _attached(market: Market) -> str:
    curve = ["discount curve"] if isinstance(market.rate, DiscountCurve) else []
    names = [f"{len(market.constituents.names)} constituents"] if market.constituents else []
    return " and ".join([*curve, *names])


def _points(each: Calibration) -> list[Sequence[Value]]:
    at = COLUMNS.index("base_correlation_pct")
    return [(*row[:at], round(row[at], _DIGITS), *row[at + 1 :]) for row in rows_of(each)]


def _settings(each: Calibration) -> tuple[str, str, str]:
    lgd = f"{to_spec(each.lgd)['key']} {_parameters(each.lgd)}".strip()
    return _parameters(each.model), lgd, " ".join(f"{k}={v}" for k, v in each.conventions)


def _parameters(item: Model | LGD | None) -> str:
    given = {k: value for k, value in to_spec(item).items() if k != "key" and value is not None}
    return " ".join(f"{name}={_figures(value)}" for name, value in given.items())


def _figures(value: float | tuple[float, ...]) -> str:
    return "/".join(f"{each:g}" for each in value) if isinstance(value, tuple) else f"{value:g}"
