"""Quotes and calibrations as tables. A table of quotes reads back as the same markets."""

from collections.abc import Iterable, Sequence

from cdodash.calibration.batch import COLUMNS, Calibration
from cdodash.calibration.market import Market, Quote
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
)
_DIGITS = 6


def quotes_table(markets: Iterable[Market]) -> Table:
    return Table(QUOTE_COLUMNS, [_quote_row(m, quote) for m in markets for quote in m.quotes])


def calibrations_table(calibrations: Iterable[Calibration]) -> Table:
    """The columns of `cdodash calibrate`."""
    return Table(COLUMNS, [row for each in calibrations for row in _points(each)])


def stored_calibrations_table(calibrations: Iterable[Calibration]) -> Table:
    """With each calibration's settings too, as a store can hold several for one model."""
    rows = [[*row, *_settings(each)] for each in calibrations for row in _points(each)]
    return Table((*COLUMNS, "parameters", "lgd", "conventions"), rows)


def _quote_row(market: Market, quote: Quote) -> Sequence[Value]:
    if not isinstance(market.rate, float) or market.hazard_curve or market.payment_times:
        raise ValueError(
            f"{market.label} has its own curves or dates, which no quote file can hold"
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
        100 * market.rate,
        100 * market.recovery,
        market.names or LARGE_POOL,
        market.source,
        quote.note,
    )


def _points(each: Calibration) -> list[Sequence[Value]]:
    market = each.market
    return [
        (
            market.date,
            market.index,
            market.tenor,
            each.model.key,
            100 * detach,
            round(100 * rho, _DIGITS),
            note,
        )
        for detach, rho, note in zip(each.detachments, each.correlations, each.notes, strict=True)
    ]


def _settings(each: Calibration) -> tuple[str, str, str]:
    lgd = f"{to_spec(each.lgd)['key']} {_parameters(each.lgd)}".strip()
    return _parameters(each.model), lgd, " ".join(f"{k}={v}" for k, v in each.conventions)


def _parameters(item: Model | LGD | None) -> str:
    return " ".join(f"{name}={value:g}" for name, value in to_spec(item).items() if name != "key")
