"""Saved things in their plain form, the same for bundled files and for the user's store.

Markets stay as JSON text until they are asked for, so that listing a long history is cheap.
"""

import datetime as dt
import json
import math
from dataclasses import asdict, dataclass
from functools import cached_property
from typing import Any, NamedTuple

from cdodash.calibration.batch import Calibration
from cdodash.calibration.constituents import Constituents, Name
from cdodash.calibration.market import Market, Quote
from cdodash.instruments.curves import DiscountCurve, HazardCurve
from cdodash.storage.entries import DataSet, PoolEntry
from cdodash.storage.identifiers import digest, history_id
from cdodash.storage.methods import Method


def to_json(value: object) -> str:
    return json.dumps(value, default=dt.date.isoformat, separators=(",", ":"), allow_nan=False)


class Slot(NamedTuple):
    """A market's place: a data set holds one for each index, tenor and date."""

    data_set: str
    index_name: str
    tenor: float
    date: dt.date

    @classmethod
    def of(cls, data_set: str, market: Market) -> "Slot":
        return cls(data_set, market.index, market.tenor, market.date)

    @property
    def history(self) -> str:
        return history_id(self.data_set, self.index_name, self.tenor)


@dataclass(frozen=True)
class MarketRecord:
    """`fingerprint` covers what moves a price, and leaves out sources and notes."""

    fingerprint: str
    origin: str
    index_spread: float
    body: str

    @classmethod
    def of(cls, market: Market) -> "MarketRecord":
        fields = asdict(market)
        return cls(_fingerprint(fields), market.origin, market.index_spread, to_json(fields))

    @cached_property
    def market(self) -> Market:
        fields = json.loads(self.body)
        fields["quotes"] = [Quote(**quote) for quote in fields["quotes"]]
        for name, curve in (("rate", DiscountCurve), ("hazard_curve", HazardCurve)):
            if isinstance(fields.get(name), dict):
                fields[name] = curve(**fields[name])
        return Market(**fields)


def _fingerprint(fields: dict[str, Any]) -> str:
    # Unset fields are left out, so that adding an optional one keeps old fingerprints valid.
    priced = {name: value for name, value in fields.items() if value is not None}
    del priced["source"], priced["origin"]
    priced["quotes"] = [
        [quote["attach"], quote["detach"], quote["running"], quote["upfront"]]
        for quote in fields["quotes"]
    ]
    return digest(to_json(sorted(priced.items())))


@dataclass(frozen=True)
class SkewRecord:
    """One day's base correlations, None at a gap. A paper's own output has no `quotes`."""

    method: Method
    quotes: MarketRecord | None
    detachments: tuple[float, ...]
    correlations: tuple[float | None, ...]
    notes: tuple[str, ...]
    top_quote_error: float | None = None
    code_version: str = ""

    def calibration(self, quotes: MarketRecord) -> Calibration:
        return Calibration(
            quotes.market,
            self.method.model,
            self.method.lgd,
            self.detachments,
            tuple(math.nan if rho is None else rho for rho in self.correlations),
            self.notes,
            self.top_quote_error,
            self.method.conventions,
        )


@dataclass(frozen=True)
class PoolRecord:
    entry: PoolEntry
    body: str

    @cached_property
    def constituents(self) -> Constituents:
        return Constituents(tuple(Name(**fields) for fields in json.loads(self.body)))


@dataclass(frozen=True, eq=False)
class Contents:
    data_sets: tuple[DataSet, ...] = ()
    markets: tuple[tuple[Slot, MarketRecord], ...] = ()
    skews: tuple[tuple[Slot, SkewRecord], ...] = ()
    pools: tuple[PoolRecord, ...] = ()
