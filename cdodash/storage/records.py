"""Saved things in their plain form, the same for bundled files and for the user's store.

Markets stay as JSON text until they are asked for, so that listing a long history is cheap.
"""

import datetime as dt
import json
import math
from collections.abc import Mapping
from dataclasses import asdict, dataclass, field, fields
from functools import cached_property, lru_cache
from typing import Any, NamedTuple

from cdodash.calibration.batch import Calibration
from cdodash.calibration.constituents import Constituents, Name
from cdodash.calibration.market import Market, Quote
from cdodash.instruments.curves import DiscountCurve, HazardCurve
from cdodash.storage.entries import DataSet, PoolEntry
from cdodash.storage.identifiers import digest, history_id
from cdodash.storage.methods import Method

# Fields that format 1 lacked, with the values that its markets have. Leaving these out keeps the
# stored text and the fingerprint of an old market as they were.
_ADDED_FIELDS: dict[str, object] = {
    "contract": "textbook",
    "series": None,
    "index_coupon": None,
    "defaults": (),
    "index_curve": None,
    "constituents": None,
}
_NOT_PRICED = ("source", "origin", "series")


def to_json(value: object) -> str:
    return json.dumps(value, default=_plain, separators=(",", ":"), allow_nan=False)


def _plain(value: Any) -> object:
    return value.isoformat() if isinstance(value, dt.date) else asdict(value)


@lru_cache(maxsize=64)
def list_text(constituents: Constituents) -> str:
    names = (asdict(name).items() for name in constituents.names)
    return to_json([{key: value for key, value in name if value is not None} for name in names])


@lru_cache(maxsize=256)
def list_from(text: str) -> Constituents:
    return Constituents(tuple(Name(**name) for name in json.loads(text)))


class Slot(NamedTuple):
    """A market's place in a data set, and so its id.

    The first market saved for an index, tenor and date has no `suffix`. Another series on that day
    gets one, such as "s9". A market keeps its slot for good, so that links to it keep working.
    """

    data_set: str
    index_name: str
    tenor: float
    date: dt.date
    suffix: str = ""

    @classmethod
    def of(cls, data_set: str, market: Market) -> "Slot":
        return cls(data_set, market.index, market.tenor, market.date)

    @property
    def history(self) -> str:
        return history_id(self.data_set, self.index_name, self.tenor)

    @property
    def id(self) -> str:
        return f"{self.history}.{self.date}.{self.suffix}".removesuffix(".")


@dataclass(frozen=True)
class MarketRecord:
    """`fingerprint` covers what moves a price, and leaves out sources and notes.

    Many markets share one list of `constituents`, so the `body` holds only its digest.
    """

    fingerprint: str
    origin: str
    index_spread: float
    body: str
    constituents: str = ""

    @classmethod
    def of(cls, market: Market) -> "MarketRecord":
        values = {each.name: getattr(market, each.name) for each in fields(market)}
        for name, unset in _ADDED_FIELDS.items():
            if values[name] == unset:
                del values[name]
        names = list_text(market.constituents) if market.constituents else ""
        if names:
            values["constituents"] = digest(names)
        if market.index_curve:
            values["index_curve"] = sorted(market.index_curve.items())
        body = to_json(values)
        return cls(_fingerprint(values), market.origin, market.index_spread, body, names)

    @cached_property
    def market(self) -> Market:
        values = json.loads(self.body)
        values["quotes"] = [Quote(**quote) for quote in values["quotes"]]
        for name, curve in (("rate", DiscountCurve), ("hazard_curve", HazardCurve)):
            if isinstance(values.get(name), dict):
                values[name] = curve(**values[name])
        values["index_curve"] = dict(values.get("index_curve", ())) or None
        values["constituents"] = list_from(self.constituents) if self.constituents else None
        return Market(**values)

    @cached_property
    def index_and_series(self) -> tuple[str, int | None]:
        """Without the cost of building the market."""
        values = json.loads(self.body)
        return values["index"], values.get("series")

    @property
    def series(self) -> int | None:
        return self.index_and_series[1] if '"series":' in self.body else None


def _fingerprint(values: dict[str, Any]) -> str:
    # Unset fields are left out, so that adding an optional one keeps old fingerprints valid.
    priced = {k: value for k, value in values.items() if value is not None and k not in _NOT_PRICED}
    priced["quotes"] = [
        [quote.attach, quote.detach, quote.running, quote.upfront] for quote in values["quotes"]
    ]
    return digest(to_json(sorted(priced.items())))


class StoredMarket(NamedTuple):
    """A market as it was `imported`, what the importer flagged in it, and the market as `used`.

    As used, it has the data set's attachments and shares a hazard curve with its other tenors.
    """

    imported: MarketRecord
    used: MarketRecord
    flags: tuple[str, ...] = ()


class AttachmentKey(NamedTuple):
    """`kind` is "rate_curve" or "constituents". One with no `date` serves for any."""

    data_set: str
    kind: str
    index_name: str
    date: dt.date | None


class AttachmentRecord(NamedTuple):
    """A discount curve or a list of constituents as JSON, with the name of its file."""

    source: str
    body: str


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
        return list_from(self.body)


@dataclass(frozen=True, eq=False)
class Contents:
    data_sets: tuple[DataSet, ...] = ()
    markets: Mapping[Slot, StoredMarket] = field(default_factory=dict)
    skews: tuple[tuple[Slot, SkewRecord], ...] = ()
    pools: tuple[PoolRecord, ...] = ()
    attachments: Mapping[AttachmentKey, AttachmentRecord] = field(default_factory=dict)

    def markets_in(self, data_set: str) -> dict[Slot, StoredMarket]:
        return {slot: each for slot, each in self.markets.items() if slot.data_set == data_set}

    def up_to_date(self, markets: Mapping[Slot, StoredMarket]) -> set[tuple[Slot, Method]]:
        """The calibrations that were made from these markets as they now are."""
        return {
            (slot, skew.method)
            for slot, skew in self.skews
            if slot in markets
            and skew.quotes
            and skew.quotes.fingerprint == markets[slot].used.fingerprint
        }
