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
from cdodash.readers import examine_quotes
from cdodash.resources import DATA
from cdodash.storage.entries import DataSet, PoolEntry
from cdodash.storage.methods import Method
from cdodash.storage.records import Contents, MarketRecord, PoolRecord, SkewRecord, Slot, to_json

PUBLISHED = DATA / "published"
REBUILT_QUOTES = "rebuilt-quotes.csv"
CALIBRATIONS = "calibrations.csv"

QUOTED = DataSet(
    "quoted", "Published quotes", True, "Nine sets of tranche quotes from papers, 2005 to 2025."
)
CRISIS = DataSet(
    "crisis",
    "Crisis, 2007 to 2009",
    True,
    "Four dates are quoted. Ten are rebuilt from the correlations that Ding and Sherris (2009) "
    "print, and can be about 10% from the quotes of the day.",
)
BOTHA = DataSet(
    "botha",
    "Botha, Dec 2007",
    True,
    "Base correlations as Botha et al. (2007) print them. The paper gives no quotes.",
)
_METHODS = {model.key: Method(model) for model in STANDARD_MODELS}
_CRISIS_YEARS = range(2007, 2010)
_POOLS = {"itraxx-s8": "iTraxx Europe series 8", "cdx-ig9": "CDX.NA.IG series 9"}


@cache
def contents() -> Contents:
    quoted = quoted_markets()
    crisis = _crisis_history(quoted, rebuilt_markets())
    markets = {
        Slot.of(data_set.id, market): MarketRecord.of(market)
        for data_set, members in ((QUOTED, quoted), (CRISIS, crisis))
        for market in members
    }
    return Contents(
        data_sets=(QUOTED, CRISIS, BOTHA),
        markets=tuple(markets.items()),
        skews=(*_calibrated_skews(markets), *_published_skews()),
        pools=tuple(_pool(key, name) for key, name in _POOLS.items()),
    )


def quoted_markets() -> list[Market]:
    return _markets_in(PUBLISHED / "quotes.csv", "quoted")


def rebuilt_markets(folder: Path = DATA) -> list[Market]:
    return _markets_in(folder / REBUILT_QUOTES, "rebuilt")


def in_crisis_history(market: Market) -> bool:
    return market.index == "iTraxx Europe" and market.date.year in _CRISIS_YEARS


def rows_of(path: Path) -> list[dict[str, str]]:
    with path.open(encoding="utf-8", newline="") as file:
        return list(csv.DictReader(file))


def fraction(percent: str) -> float | None:
    return round(float(percent) / 100, 12) if percent else None


def _markets_in(path: Path, origin: str) -> list[Market]:
    # Unlike read_quotes, this does not warn of the standard assumptions at every start.
    return [replace(market, origin=origin) for market in examine_quotes(path).markets]


def _crisis_history(quoted: list[Market], rebuilt: list[Market]) -> list[Market]:
    return sorted([*filter(in_crisis_history, quoted), *rebuilt], key=lambda market: market.date)


def _calibrated_skews(markets: dict[Slot, MarketRecord]) -> Iterator[tuple[Slot, SkewRecord]]:
    for data_set in (QUOTED, CRISIS):
        for slot, model, rows in _curves_in(DATA / CALIBRATIONS, data_set):
            if slot in markets:
                yield slot, _skew(_METHODS[model], markets[slot], rows)


def _published_skews() -> Iterator[tuple[Slot, SkewRecord]]:
    for slot, model, rows in _curves_in(PUBLISHED / "botha-2007-base-correlations.csv", BOTHA):
        yield slot, _skew(_METHODS[model], None, rows)


def _curves_in(path: Path, data_set: DataSet) -> Iterator[tuple[Slot, str, list[dict[str, str]]]]:
    curves = defaultdict(list)
    for row in rows_of(path):
        date = dt.date.fromisoformat(row["date"])
        slot = Slot(data_set.id, row["index"], float(row["tenor"]), date)
        curves[slot, row["model"]].append(row)
    return ((slot, model, rows) for (slot, model), rows in curves.items())


def _skew(method: Method, quotes: MarketRecord | None, rows: list[dict[str, str]]) -> SkewRecord:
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
