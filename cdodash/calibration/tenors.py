"""The tenors of one index series on one day, taken together.

They share one hazard curve, on which each tenor's skew is bootstrapped on its own. At a maturity T
between two tenors' maturities T₁ and T₂, base correlation is linear in maturity at each strike,

    ρ(K, T) = ρ₁(K) + (ρ₂(K) − ρ₁(K)) × (T − T₁) / (T₂ − T₁),

and outside the tenors it is flat, as in the Open Source Risk Engine (ORE).
"""

import datetime as dt
import math
from collections import defaultdict
from collections.abc import Callable, Hashable, Iterable, Sequence
from dataclasses import replace

import numpy as np

from cdodash import checks
from cdodash.arrays import frozen
from cdodash.calibration.base_correlation import BaseCorrelationCurve, base_correlation
from cdodash.calibration.market import Market, checked_market
from cdodash.instruments.contracts import Tranche
from cdodash.instruments.schedule import add_years
from cdodash.models.base import Model
from cdodash.models.lgd import LGD


def base_correlation_at(
    markets: Sequence[Market], maturity: float | dt.date | str, model: Model, lgd: LGD | None = None
) -> BaseCorrelationCurve:
    """The skew at any maturity, from the quoted tenors of one index, series and date.

    Args:
        markets: The tenors. They are put on one hazard curve, and one that breaks it is left out.
        maturity: A date, or years. Under the standard contract, years are a tenor of the series.
        model: The default model, such as `Gaussian()`.
        lgd: A law for the loss given default. Without one it is fixed at 1 − recovery.

    Returns:
        A curve to price tranches of that maturity off. Its `market`, which a position is hedged
        with, is the nearest tenor.

    Example:
        >>> import cdodash as cdo
        >>> markets = [
        ...     cdo.Market("2025-11-19", "CDX.NA.IG", tenor, spread, [quote], contract="standard")
        ...     for tenor, spread, quote in [
        ...         (3, 0.0034, cdo.Quote(0, 0.03, 0.01, 0.167)),
        ...         (5, 0.0055, cdo.Quote(0, 0.03, 0.01, 0.301)),
        ...     ]
        ... ]
        >>> curve = cdo.base_correlation_at(markets, 4, cdo.Gaussian())
        >>> curve.tenors, round(curve.price(cdo.Tranche(0, 0.03, 4)).upfront(0.01), 2)
        ((3.0, 5.0), 0.25)
    """
    given = [checked_market(market) for market in checks.items("markets", markets)]
    if len({series_key(m) for m in given}) > 1 or len({m.tenor for m in given}) < len(given):
        labels = ", ".join(market.label for market in given[:4])
        raise ValueError(
            f"markets must be the tenors of one index, series, date and contract, not {labels}"
        )
    shared = _on_one_curve(given)
    years = shared[0].schedule_of(Tranche(0, 1, maturity, shared[0].date)).maturity
    return skew_at(shared, years, lambda market: base_correlation(market, model, lgd))


def skew_at(
    markets: Sequence[Market], years: float, calibrate: Callable[[Market], BaseCorrelationCurve]
) -> BaseCorrelationCurve:
    """Only the tenor on each side of the maturity is calibrated."""
    ordered = sorted(markets, key=lambda market: market.tenor)
    usable = [market for market in ordered if market.tenor not in market.broken_tenors] or ordered
    below = [market for market in usable if market.schedule.maturity <= years][-1:]
    above = [market for market in usable if market.schedule.maturity >= years][:1]
    curves = [calibrate(market) for market in dict.fromkeys([*below, *above])]
    ends = [curve.market.schedule.maturity for curve in curves]
    tenors = tuple(curve.market.tenor for curve in curves)
    if len(curves) == 1:
        return replace(curves[0], tenors=tenors, maturity=ends[0])
    if curves[0].market.seasoning != curves[1].market.seasoning:
        raise ValueError(f"the {tenors[0]:g}Y and {tenors[1]:g}Y markets list different defaults")
    share = (years - ends[0]) / (ends[1] - ends[0])
    strikes = np.union1d(*(curve.detachments for curve in curves))
    points = [_blended(curves, share, strike) for strike in strikes.tolist()]
    return replace(
        curves[share > 0.5],
        detachments=frozen(strikes),
        correlations=frozen([rho for rho, _ in points]),
        notes=tuple(note for _, note in points),
        top_quote_error=None,
        tenors=tenors,
        maturity=years,
    )


def series_key(market: Market) -> Hashable:
    """The same for all the tenors of one index, series and date."""
    start = market.maturity and add_years(market.maturity, -market.tenor)
    return market.index, market.date, market.contract, market.series or start


def with_shared_curves(markets: Iterable[Market]) -> list[Market]:
    """The markets, each standard one with the spreads of its other tenors in its `index_curve`."""
    shared = list(markets)
    places: dict[Hashable, list[int]] = defaultdict(list)
    for place, market in enumerate(shared):
        if market.is_standard:
            places[series_key(market)].append(place)
    for group in places.values():
        for place, market in zip(group, _on_one_curve([shared[at] for at in group]), strict=True):
            shared[place] = market
    return shared


def _on_one_curve(markets: Sequence[Market]) -> list[Market]:
    curve = {t: spread for market in markets for t, spread in (market.index_curve or {}).items()}
    curve |= {market.tenor: market.index_spread for market in markets}
    if len(curve) < 2:
        return list(markets)
    return [m if m.index_curve == curve else replace(m, index_curve=curve) for m in markets]


def _blended(
    curves: Sequence[BaseCorrelationCurve], share: float, strike: float
) -> tuple[float, str]:
    rhos = []
    for curve in curves:
        try:
            rhos.append(curve.correlation_at(strike))
        except ValueError as error:
            return math.nan, f"At {curve.market.tenor:g}Y: {error}"
    return rhos[0] + share * (rhos[1] - rhos[0]), ""
