"""Lay a history's saved skews out as a surface."""

import math
from collections.abc import Sequence
from typing import NamedTuple

import numpy as np

from cdodash.arrays import Array, floats
from cdodash.storage.entries import History, Surface, SurfaceEntry
from cdodash.storage.records import MarketRecord, SkewRecord, Slot

_STRIKE_DIGITS = 9
NOT_CALIBRATED = "This date has not been calibrated."
NOT_A_STRIKE = "No tranche detaches here on this date."
OUT_OF_DATE = "Out of date: the quotes, or the curves and names behind them, have changed."


class Day(NamedTuple):
    """A date's quotes as they are now, and what was calibrated for it."""

    slot: Slot
    quotes: MarketRecord | None
    skew: SkewRecord | None

    @property
    def out_of_date(self) -> bool:
        used = self.skew and self.skew.quotes
        return bool(used and self.quotes and used.fingerprint != self.quotes.fingerprint)


def surface_from(entry: SurfaceEntry, history: History, days: Sequence[Day]) -> Surface:
    strikes = sorted(
        {round(k, _STRIKE_DIGITS) for day in days if day.skew for k in day.skew.detachments}
    )
    rows = [_row(day, strikes) for day in days]
    return Surface(
        entry=entry,
        history=history,
        detachments=_frozen(strikes),
        correlations=_frozen([[value for value, _ in row] for row in rows]),
        notes=tuple(tuple(note for _, note in row) for row in rows),
        origins=tuple(day.quotes.origin if day.quotes else "as published" for day in days),
        market_ids=tuple(day.slot.id if day.quotes else None for day in days),
        index_spreads=_frozen([day.quotes.index_spread if day.quotes else None for day in days]),
        out_of_date=tuple(day.out_of_date for day in days),
        flatness=_frozen([_flatness(day.skew) for day in days]),
        contracts=tuple(_contract(day) for day in days),
    )


def _row(day: Day, strikes: Sequence[float]) -> list[tuple[float | None, str]]:
    if day.skew is None:
        return [(None, NOT_CALIBRATED)] * len(strikes)
    warning = OUT_OF_DATE if day.out_of_date else ""
    quotes = day.skew.quotes.market.quotes if day.skew.quotes else ()
    flags = {quote.detach: f"{quote.label}: {quote.note}" for quote in quotes if quote.note}
    points = {
        round(strike, _STRIKE_DIGITS): (value, _joined(warning, note, flags.get(strike, "")))
        for strike, value, note in zip(
            day.skew.detachments, day.skew.correlations, day.skew.notes, strict=True
        )
    }
    return [points.get(strike, (None, NOT_A_STRIKE)) for strike in strikes]


def _contract(day: Day) -> str:
    """What a date's figures rest on, which is not today's market if they are out of date."""
    used = day.skew.quotes if day.skew else day.quotes
    return used.market.contract_summary if used else ""


def _joined(*notes: str) -> str:
    return " ".join(filter(None, notes))


def _flatness(skew: SkewRecord | None) -> float:
    """NaN for a curve with a gap: part of a curve would look flatter than the days around it."""
    solved = [value for value in skew.correlations if value is not None] if skew else []
    if not skew or not solved or len(solved) < len(skew.correlations):
        return math.nan
    return max(solved) - min(solved)


def _frozen(values: Sequence[object]) -> Array:
    """Surfaces are shared between requests, so nobody may write to one. None becomes NaN."""
    array = floats(np.array(values, dtype=float))
    array.flags.writeable = False
    return array
