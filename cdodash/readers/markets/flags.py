"""Quotes that look wrong. They are flagged and kept."""

import datetime as dt
from collections import defaultdict
from collections.abc import Sequence
from itertools import pairwise
from typing import NamedTuple

from cdodash.calibration.market import Market, Quote
from cdodash.instruments.families import INVESTMENT_GRADE, family_of
from cdodash.readers.findings import Log
from cdodash.readers.markets.plausibility import (
    LEAST_SPREAD,
    TOO_FAR_FROM_INDEX,
    fault_in,
    pays_more,
    premium_of,
)

_NEARBY_DAYS = 10
_FARTHEST_DAYS = 45
_JUMP_FROM_NEARBY = 1.15
_JUMP_FROM_AFAR = 3.0
_TIMES_THE_NEIGHBOURS_GAP = 3
_SMALLEST_JUMP = 2e-4
INDEX = "the index"


class _Point(NamedTuple):
    market: Market
    spread: float
    quote: Quote | None = None

    def __str__(self) -> str:
        return _level(self.quote) if self.quote else f"{1e4 * self.spread:.6g} bp"


def flag_markets(markets: Sequence[Market], log: Log) -> None:
    """`markets` must be in order of date."""
    series: dict[tuple[str, float, int | None, str], list[_Point]] = defaultdict(list)
    siblings: dict[tuple[object, ...], Market] = {}
    for market in markets:
        _flag_structure(market, log)
        _flag_fractions(market, log)
        _flag_maturity(market, log)
        first = siblings.setdefault((market.date, market.index, market.series), market)
        if sorted(first.defaults) != sorted(market.defaults):
            log.flag(f"its defaults differ from those of the {first.tenor:g}Y", market.label)
        series[market.index, market.tenor, market.series, INDEX].append(
            _Point(market, market.index_spread)
        )
        for quote in market.quotes:
            if quote.running is not None:
                point = _Point(market, premium_of(quote).spread(market.tenor), quote)
                series[market.index, market.tenor, market.series, quote.label].append(point)
    for (*_, name), points in series.items():
        for before, point, after in zip(points, points[1:], points[2:], strict=False):
            if _jumps(before, point, after):
                text = f"{name} jumps to {point}, from {before} before and {after} after"
                log.flag(text, point.market.label, name)
    if markets and markets[-1].date > dt.date.today() + dt.timedelta(days=1):
        log.flag("the date is in the future", markets[-1].label)


def _level(quote: Quote) -> str:
    if quote.is_upfront:
        return f"{100 * quote.upfront:.4g}% upfront"
    return f"{1e4 * (quote.running or 0):.6g} bp"


def _flag_structure(market: Market, log: Log) -> None:
    reached = market.seasoning.loss  # what defaults have taken needs no quote
    for quote in market.quotes:
        if quote.attach > reached + 1e-9:
            log.flag(f"no tranche covers {100 * reached:g}-{100 * quote.attach:g}%", market.label)
        if quote.running is None:
            log.flag(f"{quote.label} has no quote", market.label, quote.label)
        elif premium_of(quote).spread(market.tenor) <= 0:
            log.flag(
                f"{quote.label} at {_level(quote)} pays nothing for its risk",
                market.label,
                quote.label,
            )
        elif quote.running < LEAST_SPREAD and not quote.upfront:
            log.flag(f"{quote.label} pays under 0.1 bp", market.label, quote.label)
        reached = quote.detach
    if fault_in(market) == TOO_FAR_FROM_INDEX:
        log.flag(TOO_FAR_FROM_INDEX, market.label)
    quoted = [quote for quote in market.quotes if quote.running is not None]
    for junior, senior in pairwise(quoted):
        if pays_more(premium_of(senior), premium_of(junior), market.tenor):
            text = (
                f"{senior.label} at {_level(senior)} pays more than the junior {junior.label} at "
                f"{_level(junior)}"
            )
            log.flag(text, market.label, senior.label)
    equity = quoted[0] if quoted and quoted[0].attach == 0 and quoted[0].detach < 1 else None
    if equity and premium_of(equity).spread(market.tenor) < market.index_spread:
        text = (
            f"{equity.label} at {_level(equity)} pays less than the index at "
            f"{1e4 * market.index_spread:.6g} bp"
        )
        log.flag(text, market.label, equity.label)


def _flag_maturity(market: Market, log: Log) -> None:
    if (maturity := market.maturity) is None:
        return
    if (maturity - market.date).days / 365.25 > market.tenor + 1:
        log.flag(f"the maturity, {maturity}, is well beyond the tenor", market.label)
    family = family_of(market.index, [(quote.attach, quote.detach) for quote in market.quotes])
    traded = (5, 3, 7, 10, 1, 2) if family == INVESTMENT_GRADE else (5, 3, 7, 10)
    if market.contract == "standard" and family.is_known and market.tenor not in traded:
        fits = ((family.series_and_maturity(market.date, t, None, maturity)[0], t) for t in traded)
        fit = next((f"series {series} at {t}Y" for series, t in fits if series), "no series")
        text = f"{family.name} does not trade at {market.tenor:g}Y"
        log.flag(f"{text}; the maturity, {maturity}, fits {fit}", market.label)
    if maturity.day == 1 and maturity.month % 3 == 0:
        text = f"the maturity, {maturity}, may be a month that a spreadsheet gave a day"
        log.flag(f"{text}: indices mature on the 20th", market.label)


def _flag_fractions(market: Market, log: Log) -> None:
    """A heading's or a flag's unit is believed, though the figure may be a fraction."""
    sizes = {
        "the index spread": (1e4 * market.index_spread, " bp"),
        "recovery": (100 * market.recovery, "%"),
        "the highest strike": (100 * market.quotes[-1].detach, "%"),
    }
    for name, (size, unit) in sizes.items():
        if 0 < size <= 1:
            log.flag(f"{name} is only {size:g}{unit}; is it a fraction?", market.label)


def _jumps(before: _Point, point: _Point, after: _Point) -> bool:
    """Away from both neighbours in one direction, by far more than they differ."""
    low, high = sorted((before.spread, after.spread))
    days = (after.market.date - before.market.date).days
    if days > 2 * _FARTHEST_DAYS:
        return False
    factor = _JUMP_FROM_NEARBY if days <= 2 * _NEARBY_DAYS else _JUMP_FROM_AFAR
    distance = max(point.spread - high, low - point.spread)
    large = point.spread > factor * high or factor * point.spread < low
    gross = point.spread > _JUMP_FROM_AFAR * high or _JUMP_FROM_AFAR * point.spread < low
    return (
        large
        and distance > _SMALLEST_JUMP
        and (gross or distance > _TIMES_THE_NEIGHBOURS_GAP * (high - low))
    )
