"""The hazard curves behind a trade, set out beside the spreads that they come from."""

import math
from collections.abc import Sequence
from dataclasses import dataclass

import numpy as np

from cdodash.arrays import Array, floats, increments
from cdodash.calibration.constituents import Name
from cdodash.calibration.market import Market
from cdodash.instruments.curves import HazardCurve, Rate, cumulative_hazard
from cdodash.pricing.bonds import cds_basis


@dataclass(frozen=True)
class CurvePoint:
    """A quoted `spread`, the `hazard` rate over the period up to it, and `survival` to its end.

    `basis` is a default swap's spread less the par spread of the name's bonds, or NaN.
    """

    tenor: float
    spread: float
    hazard: float
    survival: float
    basis: float


@dataclass(frozen=True)
class CreditCurve:
    """One name's hazard curve from one `source`: "index", "CDS" or "bonds"."""

    name: str
    source: str
    hazard: HazardCurve
    points: tuple[CurvePoint, ...]


def index_credit_curve(market: Market) -> CreditCurve:
    """The curve that the index is priced on; with constituents, that of their mean survival."""
    pool = market.pool()
    quotes = [quote for quote in market.index_quotes if quote.tenor not in market.broken_tenors]
    years = floats([quote.schedule.maturity for quote in quotes])
    cumulative = -np.log1p(-pool.name_weights @ pool.default_probabilities(years))
    tenors, spreads = [quote.tenor for quote in quotes], [quote.spread for quote in quotes]
    return _credit_curve(market.index, "index", tenors, spreads, years, cumulative)


def name_credit_curves(name: Name, rate: Rate) -> list[CreditCurve]:
    """From the name's default swaps and from its bonds, before any scaling to an index."""
    curves, bonds = [], name.bond_hazard(rate)
    if name.spreads:
        quotes, years = (name.tenors, name.spreads), floats(name.tenors)
        basis = cds_basis(*quotes, bonds, name.recovery, rate).basis if bonds else None
        cumulative = cumulative_hazard(name.hazard(rate), years)
        curves.append(_credit_curve(name.name, "CDS", *quotes, years, cumulative, basis))
    if bonds and name.bond_spreads:
        quotes, years = (bonds.times, name.bond_spreads), floats(bonds.times)
        cumulative = cumulative_hazard(bonds, years)
        curves.append(_credit_curve(name.name, "bonds", *quotes, years, cumulative))
    return curves


def _credit_curve(
    name: str,
    source: str,
    tenors: Sequence[float],
    spreads: Sequence[float],
    years: Array,
    cumulative: Array,
    basis: Array | None = None,
) -> CreditCurve:
    # A rate of zero can round to just below it.
    hazards = np.maximum(increments(cumulative) / increments(years), 0.0)
    bases = np.full_like(years, math.nan) if basis is None else basis
    columns = np.array([tenors, spreads, hazards, np.exp(-cumulative), bases])
    points = tuple(CurvePoint(*row) for row in columns.T.tolist())
    return CreditCurve(name, source, HazardCurve(years.tolist(), hazards.tolist()), points)
