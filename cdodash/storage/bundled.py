"""The figures that ship with cdodash, from the files in data/."""

import csv
import datetime as dt
from collections import defaultdict
from collections.abc import Iterator
from dataclasses import replace
from functools import cache
from pathlib import Path

from cdodash.calibration.batch import STANDARD_MODELS
from cdodash.calibration.market import Market
from cdodash.calibration.rolls import market_order
from cdodash.readers import examine_quotes
from cdodash.resources import DATA
from cdodash.storage.entries import DataSet, PoolEntry
from cdodash.storage.methods import Method
from cdodash.storage.records import (
    Contents,
    MarketRecord,
    PoolRecord,
    SkewRecord,
    Slot,
    StoredMarket,
    to_json,
)

PUBLISHED = DATA / "published"
REBUILT_QUOTES = "rebuilt-quotes.csv"
CALIBRATIONS = "calibrations.csv"

QUOTED = DataSet(
    "quoted", "Published quotes", True, "Nine sets of tranche quotes from papers, 2005 to 2025."
)
PAPERS = DataSet(
    "papers",
    "Quoted history, 2004 to 2009",
    True,
    "27 sets of tranche quotes from papers, with iTraxx Europe 5Y on 19 dates. None is rebuilt.",
)
CRISIS = DataSet(
    "crisis",
    "Crisis, 2007 to 2009",
    True,
    "Four dates are quoted. Ten are rebuilt from the correlations that Ding and Sherris (2009) "
    "print. Their spreads are up to 23% from the quotes of the day, and up to 29% where they come "
    "from base correlations.",
)
BOTHA = DataSet(
    "botha",
    "Botha, Dec 2007",
    True,
    "Base correlations as Botha et al. (2007) print them. The paper gives no quotes.",
)
_METHODS = {model.key: Method(model) for model in STANDARD_MODELS}
_CRISIS_YEARS = range(2007, 2010)
_LAST_YEAR_OF_PAPERS = 2009
_POOLS = {"itraxx-s8": "iTraxx Europe series 8", "cdx-ig9": "CDX.NA.IG series 9"}

Rows = list[dict[str, str]]


@cache
def contents() -> Contents:
    quoted, more = quoted_markets(), _more_quoted_markets()
    crisis = _crisis_history(quoted, rebuilt_markets())
    papers = [each for each in (*quoted, *more) if each.date.year <= _LAST_YEAR_OF_PAPERS]
    markets = {
        Slot.of(data_set.id, market): _stored(market)
        for data_set, members in ((QUOTED, quoted), (PAPERS, papers), (CRISIS, crisis))
        for market in members
    }
    return Contents(
        data_sets=(QUOTED, PAPERS, CRISIS, BOTHA),
        markets=markets,
        skews=(*_calibrated_skews(markets), *_published_skews()),
        pools=tuple(_pool(key, name) for key, name in _POOLS.items()),
    )


def quoted_markets() -> list[Market]:
    """The nine markets of `QUOTED`. Links name its histories, so it never gains a date."""
    return _markets_in(PUBLISHED / "quotes.csv", "quoted")


def all_quoted_markets() -> list[Market]:
    """Every market whose quotes a paper prints, by date, index and tenor."""
    markets = [*quoted_markets(), *_more_quoted_markets()]
    return sorted(markets, key=market_order)


def rebuilt_markets(folder: Path = DATA) -> list[Market]:
    return _markets_in(folder / REBUILT_QUOTES, "rebuilt")


def in_crisis_history(market: Market) -> bool:
    return market.index == "iTraxx Europe" and market.date.year in _CRISIS_YEARS


def rows_of(path: Path) -> Rows:
    with path.open(encoding="utf-8", newline="") as file:
        return list(csv.DictReader(file))


def fraction(percent: str) -> float | None:
    return round(float(percent) / 100, 12) if percent else None


def _more_quoted_markets() -> list[Market]:
    return _markets_in(PUBLISHED / "more-quotes.csv", "quoted")


def _markets_in(path: Path, origin: str) -> list[Market]:
    # Unlike read_quotes, this does not warn of the standard assumptions at every start.
    return [replace(market, origin=origin) for market in examine_quotes(path).markets]


def _stored(market: Market) -> StoredMarket:
    record = MarketRecord.of(market)
    return StoredMarket(record, record)


def _crisis_history(quoted: list[Market], rebuilt: list[Market]) -> list[Market]:
    return sorted([*filter(in_crisis_history, quoted), *rebuilt], key=lambda market: market.date)


def _calibrated_skews(markets: dict[Slot, StoredMarket]) -> Iterator[tuple[Slot, SkewRecord]]:
    calibrated = rows_of(DATA / CALIBRATIONS)
    for data_set in (QUOTED, PAPERS, CRISIS):
        for slot, model, rows in _curves_in(calibrated, data_set):
            # One date, 2008-05-30, is quoted in one data set and rebuilt in another.
            if slot in markets and markets[slot].used.origin == rows[0]["origin"]:
                yield slot, _skew(_METHODS[model], markets[slot].used, rows)


def _published_skews() -> Iterator[tuple[Slot, SkewRecord]]:
    published = rows_of(PUBLISHED / "botha-2007-base-correlations.csv")
    for slot, model, rows in _curves_in(published, BOTHA):
        yield slot, _skew(_METHODS[model], None, rows)


def _curves_in(table: Rows, data_set: DataSet) -> Iterator[tuple[Slot, str, Rows]]:
    curves = defaultdict(list)
    for row in table:
        date = dt.date.fromisoformat(row["date"])
        slot = Slot(data_set.id, row["index"], float(row["tenor"]), date)
        curves[slot, row["model"], row.get("origin")].append(row)
    return ((slot, model, rows) for (slot, model, _), rows in curves.items())


def _skew(method: Method, quotes: MarketRecord | None, rows: Rows) -> SkewRecord:
    return SkewRecord(
        method,
        quotes,
        detachments=tuple(float(row["detach_pct"]) / 100 for row in rows),
        correlations=tuple(fraction(row["base_correlation_pct"]) for row in rows),
        notes=tuple(row.get("note", "") for row in rows),
    )


def _pool(key: str, name: str) -> PoolRecord:
    names = [
        {
            "name": row["name"],
            "tenors": [5.0],
            "spreads": [float(row["spread_5y_bp"]) / 10_000],
            "recovery": 0.4,
            "weight": fraction(row["weight_pct"]),
        }
        for row in rows_of(PUBLISHED / f"constituents-{key}.csv")
    ]
    source = "Botha et al. (2007) Appendix I, December 2007; recovery assumed to be 40%"
    return PoolRecord(PoolEntry(key, name, len(names), True, source), to_json(names))
