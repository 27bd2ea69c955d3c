"""A market's base-correlation curve."""

from collections.abc import Sequence
from dataclasses import dataclass, replace

from cdodash import checks
from cdodash.arrays import frozen
from cdodash.calibration.bootstrap import Target, all_gaps, bootstrap, with_holes_filled
from cdodash.calibration.market import Market, checked_market
from cdodash.calibration.offmarket import SkewPricer, SkewValuation
from cdodash.calibration.quote import Quote, at_current_strikes
from cdodash.calibration.skew import MarketSkew, Skew
from cdodash.instruments.contracts import Tranche
from cdodash.instruments.pool import Pool
from cdodash.loss.base_tranches import BaseTranches
from cdodash.loss.conditional_pool import LGDTooLowError
from cdodash.models.base import Model, checked_model
from cdodash.models.lgd import LGD


@dataclass(frozen=True, eq=False)
class BaseCorrelationCurve(MarketSkew):
    """The correlations at which a model reprices a market.

    A tranche that ends at 100% has no correlation of its own. `top_quote_error` is the price that
    the index and the other quotes imply for it, less its quote, in the quote's units.
    """

    top_quote_error: float | None

    def price(
        self,
        tranche: Tranche,
        pool: Pool | None = None,
        mapping: str = "none",
        interpolation: str = "linear",
    ) -> SkewValuation:
        """Price any tranche off the curve, on the index or on a bespoke `pool`.

        `mapping` is "none", "atm" or "tlp". `interpolation` is "linear", in correlation, or
        "expected_loss", which adds no arbitrage. See the result's `warnings`.
        """
        checks.instance("tranche", tranche, Tranche)
        pricer = SkewPricer(self, self.market.schedule_of(tranche), pool, mapping, interpolation)
        return pricer.price(tranche.attach, tranche.detach)


def base_correlation(
    market: Market, model: Model, lgd: LGD | None = None, *, pool: Pool | None = None
) -> BaseCorrelationCurve:
    """Bootstrap the market's quotes from the equity tranche up.

    The index is a pool of like names, unless `pool` gives its constituents. Their hazard rates
    are then scaled to the index spread.
    """
    checked_market(market)
    if pool is None:
        pool = market.pool(lgd)
    else:
        checks.instance("pool", pool, Pool)
        pool = market.scaled(replace(pool, lgd=lgd or pool.lgd))
    quotes = capital_structure(market)
    try:
        bases = BaseTranches(pool, checked_model(model), market.legs.times, hold_loss=True)
    except LGDTooLowError as error:
        skew, top = all_gaps(quotes, str(error)), None
    else:
        skew, top = bootstrap(bases, market.legs, [Target(q, q.upfront, q.running) for q in quotes])
    senior = market.quotes[-1]
    top_error = None if top is None or senior.level is None else senior.level_of(top) - senior.level
    skew = at_original_strikes(skew, quotes)
    return BaseCorrelationCurve(
        skew.detachments, skew.correlations, skew.notes, market, model, pool, top_error
    )


def capital_structure(market: Market) -> list[Quote]:
    """The quotes at their current strikes, with a missing one for each hole between them."""
    seasoning = market.seasoning
    left = (
        q for q in with_holes_filled(market.quotes) if not seasoning.is_gone(q.attach, q.detach)
    )
    return [at_current_strikes(quote, seasoning) for quote in left]


def at_original_strikes(skew: Skew, quotes: Sequence[Quote]) -> Skew:
    """The skew that was bootstrapped from `quotes`, by the strikes that the market names."""
    strikes = [quote.original.detach for quote in quotes[: len(skew.detachments)]]
    return replace(skew, detachments=frozen(strikes))
