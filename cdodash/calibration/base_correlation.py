"""A market's base-correlation curve (McGinty et al. 2004; Botha et al. 2007, section 8.3).

From the equity up, each tranche [A, D] gives one equation for the correlation ρ(D):

    V([0, D]; ρ(D)) − V([0, A]; ρ(A)) = upfront × (D − A),

where V is a base tranche's value to the protection buyer at the tranche's coupon. After defaults,
the strikes are those on the survivors, and the curve is reported at the original ones.
"""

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

    Attributes:
        detachments: The original strikes, as fractions of the pool.
        correlations: The correlation at each, as a fraction. A gap is NaN.
        notes: For each point, why it is a gap, or else nothing.
        market: The market that it reprices.
        model: The model that it is in.
        pool: The index's surviving names, with the LGD law that was used.
        top_quote_error: A tranche that ends at 100% has no correlation. This is the price that
            the index and the other quotes imply for it, less its quote, in the quote's units.
        tenors: For a curve from `base_correlation_at`, the tenors that it is read off, in years.
        maturity: For such a curve, the time to the maturity at which it holds, in years.

    Example:
        >>> import cdodash as cdo
        >>> quotes = [cdo.Quote(0, 0.03, 0.01, 0.28438), cdo.Quote(0.03, 0.06, 0.01, 0.04531)]
        >>> market = cdo.Market("2025-03-28", "iTraxx", 5, 0.0058, quotes, contract="standard")
        >>> curve = cdo.base_correlation(market, cdo.Gaussian())
        >>> curve.correlations.round(2).tolist()
        [0.57, 0.67]
    """

    top_quote_error: float | None

    def price(
        self,
        tranche: Tranche,
        pool: Pool | None = None,
        mapping: str = "none",
        interpolation: str = "linear",
    ) -> SkewValuation:
        """Price any tranche off the curve, on the market's date and under its contract.

        Args:
            tranche: The tranche, at its original strikes. One that has expired or is gone is
                refused.
            pool: A bespoke pool, if the tranche is not on the index.
            mapping: How a bespoke strike finds its correlation: "none", "atm" or "tlp".
            interpolation: "linear" in correlation, or "expected_loss", which adds no arbitrage.

        Returns:
            The price per unit of current notional. See its `warnings`.

        Example:
            >>> import cdodash as cdo
            >>> quotes = [cdo.Quote(0, 0.03, 0.01, 0.28438), cdo.Quote(0.03, 0.06, 0.01, 0.04531)]
            >>> market = cdo.Market("2025-03-28", "iTraxx", 5, 0.0058, quotes, contract="standard")
            >>> curve = cdo.base_correlation(market, cdo.Gaussian())
            >>> round(curve.price(cdo.Tranche(0.03, 0.06)).upfront(0.01), 5)
            0.04531
        """
        checks.instance("tranche", tranche, Tranche)
        pricer = SkewPricer(self, self.market.schedule_of(tranche), pool, mapping, interpolation)
        return pricer.price(tranche.attach, tranche.detach)


def base_correlation(
    market: Market, model: Model, lgd: LGD | None = None, *, pool: Pool | None = None
) -> BaseCorrelationCurve:
    """Bootstrap the market's quotes from the equity tranche up.

    Args:
        market: One day's quotes.
        model: The default model, such as `Gaussian()`.
        lgd: A law for the loss given default. Without one it is fixed at 1 − recovery.
        pool: Names to stand for the index in place of `market.pool()`. Their hazard rates are
            scaled to reprice it.

    Returns:
        The curve. A quote that no correlation fits gives a gap, with a note that says why.

    Example:
        >>> import cdodash as cdo
        >>> quotes = [cdo.Quote(0, 0.03, 0.01, 0.28438), cdo.Quote(0.03, 0.06, 0.01, 0.04531)]
        >>> market = cdo.Market("2025-03-28", "iTraxx", 5, 0.0058, quotes, contract="standard")
        >>> curve = cdo.base_correlation(market, cdo.Gaussian())
        >>> curve.detachments.tolist(), curve.correlations.round(2).tolist()
        ([0.03, 0.06], [0.57, 0.67])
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
