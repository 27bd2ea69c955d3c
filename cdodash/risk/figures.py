"""The figures that a position's risk is reported in."""

from dataclasses import dataclass
from typing import TYPE_CHECKING

from cdodash.arrays import Array
from cdodash.frames import Tabular, frame

if TYPE_CHECKING:
    import pandas as pd


@dataclass(frozen=True)
class Risk(Tabular):
    """A position's value and sensitivities, at fixed base correlations unless those move.

    Money is in the notional's currency, on the current notional, and positive is a gain to the
    holder. Under the standard contract every figure but `cash` is clean of the accrued coupon.

    Attributes:
        value: `protection_leg` plus `premium_leg`, in money, before any upfront is paid.
        protection_leg: The value of the tranche's losses, in money.
        premium_leg: The value of its coupons, in money.
        coupon: The running coupon, as a fraction a year.
        fair_spread: The coupon at which there would be no upfront.
        upfront: What the protection buyer pays, per unit of current notional.
        spread_dv01: The gain in money if spreads widen by 1 bp.
        delta: The tranche's change in value over the index's, per unit of current notional of each.
        index_hedge: The current notional of index protection to buy, or if negative to sell.
        convexity: The change in `spread_dv01` for each basis point of widening.
        correlation_01: The gain in money if every base correlation rises by one point.
        recovery_01: The gain in money if recoveries rise by one point, with spreads held.
        rate_01: The gain in money if interest rates rise by 1 bp, with spreads held.
        jump_to_default: The largest gain or loss in money from one name's default now.
        warnings: Any extrapolation or arbitrage in the price, in words.
        correlation_gamma: The change in `correlation_01` for each point of correlation.
        tranche_factor: The share of the original notional that past defaults have left.
        accrued: The coupon accrued at the trade date, in money. It is never negative.
        cash: What the protection buyer pays, in money: current notional × upfront − accrued.
        contract: The contract that the figures rest on, in words.

    Example:
        >>> import cdodash as cdo
        >>> quotes = [cdo.Quote(0, 0.03, 0.01, 0.28438), cdo.Quote(0.03, 0.06, 0.01, 0.04531)]
        >>> market = cdo.Market("2025-03-28", "iTraxx", 5, 0.0058, quotes, contract="standard")
        >>> curve = cdo.base_correlation(market, cdo.Gaussian())
        >>> risk = cdo.Position(curve, market.tranche(quotes[1]), 10e6).risk()
        >>> round(risk.upfront, 5), round(risk.accrued), round(risk.cash)
        (0.04531, 2500, 450600)
    """

    value: float
    protection_leg: float
    premium_leg: float
    coupon: float
    fair_spread: float
    upfront: float
    spread_dv01: float
    delta: float
    index_hedge: float
    convexity: float
    correlation_01: float
    recovery_01: float
    rate_01: float
    jump_to_default: float
    warnings: tuple[str, ...]
    correlation_gamma: float
    tranche_factor: float
    accrued: float
    cash: float
    contract: str

    def to_frame(self) -> "pd.DataFrame":
        """The figures as a table.

        Returns:
            A row for each number, with its name in `figure` and the number in `value`.

        Example:
            >>> import cdodash as cdo
            >>> quotes = [cdo.Quote(0, 0.03, 0.01, 0.28438), cdo.Quote(0.03, 0.06, 0.01, 0.04531)]
            >>> market = cdo.Market("2025-03-28", "iTraxx", 5, 0.0058, quotes, contract="standard")
            >>> curve = cdo.base_correlation(market, cdo.Gaussian())
            >>> position = cdo.Position(curve, market.tranche(quotes[1]), 10e6)
            >>> position.risk().to_frame().figure[0]
            'value'
        """
        figures = {k: v for k, v in vars(self).items() if k not in ("warnings", "contract")}
        return frame(figure=list(figures), value=list(figures.values()))


@dataclass(frozen=True, eq=False)
class NameRisk(Tabular):
    """A position's risk to each name, in the pool's order.

    Attributes:
        spread: Each name's par spread at the index's maturity, as a fraction a year.
        spread_dv01: The gain in money if that name alone widens by 1 bp.
        delta: The default swap on the name that hedges it, per unit of current notional.
        jump_to_default: The gain in money if the name defaults now.

    Example:
        >>> import cdodash as cdo
        >>> quotes = [cdo.Quote(0, 0.03, 0.01, 0.28438), cdo.Quote(0.03, 0.06, 0.01, 0.04531)]
        >>> market = cdo.Market("2025-03-28", "iTraxx", 5, 0.0058, quotes, contract="standard")
        >>> curve = cdo.base_correlation(market, cdo.Gaussian())
        >>> position = cdo.Position(curve, market.tranche(quotes[1]), 10e6)
        >>> len(position.risk_by_name().delta)
        125
    """

    spread: Array
    spread_dv01: Array
    delta: Array
    jump_to_default: Array

    def to_frame(self) -> "pd.DataFrame":
        """The figures as a table.

        Returns:
            A row for each name, and a column for each attribute.

        Example:
            >>> import cdodash as cdo
            >>> quotes = [cdo.Quote(0, 0.03, 0.01, 0.28438), cdo.Quote(0.03, 0.06, 0.01, 0.04531)]
            >>> market = cdo.Market("2025-03-28", "iTraxx", 5, 0.0058, quotes, contract="standard")
            >>> curve = cdo.base_correlation(market, cdo.Gaussian())
            >>> position = cdo.Position(curve, market.tranche(quotes[1]), 10e6)
            >>> position.risk_by_name().to_frame().shape
            (125, 4)
        """
        return frame(**vars(self))
