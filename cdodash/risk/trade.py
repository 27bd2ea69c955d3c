"""Everything that a price off a skew depends on, as the Price page and the command hold it."""

from dataclasses import KW_ONLY, dataclass, replace
from functools import lru_cache

from cdodash import checks
from cdodash.calibration.base_correlation import BaseCorrelationCurve, base_correlation
from cdodash.calibration.constituents import Constituents, Name
from cdodash.calibration.market import Market
from cdodash.calibration.offmarket import SkewPricer, SkewValuation
from cdodash.instruments.contracts import Tranche
from cdodash.instruments.curves import Rate
from cdodash.instruments.pool import Pool
from cdodash.models.base import Model
from cdodash.models.lgd import LGD
from cdodash.risk.position import Position

USUAL_BASKET = 10
# The grid of profit and loss: multiples of the index spread, and moves of every correlation.
SPREAD_MULTIPLES = (0.4, 0.6, 0.8, 1.0, 1.2, 1.4, 1.6)
CORRELATION_SHIFTS = (-0.10, -0.05, 0.0, 0.05, 0.10)


@dataclass(frozen=True)
class Trade:
    """A tranche on the index, or on bespoke `names`.

    With `constituents` the index is calibrated on them, and not on names that are all alike.
    """

    market: Market
    model: Model
    tranche: Tranche
    _: KW_ONLY
    lgd: LGD | None = None
    names: Constituents | None = None
    constituents: Constituents | None = None
    mapping: str = "tlp"
    interpolation: str = "linear"
    notional: float = 1.0
    coupon: float | None = None
    side: str = "buy"

    @property
    def curve(self) -> BaseCorrelationCurve:
        return _curve(self.market, self.model, self.lgd, self.constituents)

    @property
    def bespoke_pool(self) -> Pool | None:
        return _pool(self.names, self.market.rate, self.lgd) if self.names else None

    @property
    def pool(self) -> Pool:
        return self.bespoke_pool or self.curve.pool

    @property
    def listed(self) -> Constituents | None:
        """The names in `pool`, unless they are the index's like names."""
        return self.names or self.constituents

    @property
    def name_labels(self) -> list[str]:
        """One stands for all of the index's like names."""
        return [each.name for each in self.listed.names] if self.listed else ["Each name"]

    def pricer(self) -> SkewPricer:
        return SkewPricer(
            self.curve, self.tranche.schedule, self.bespoke_pool, self.mapping, self.interpolation
        )

    def price(self) -> SkewValuation:
        return self.pricer().price(self.tranche.attach, self.tranche.detach)

    def position(self) -> Position:
        terms = self.notional, self.coupon, self.side
        return Position(
            self.curve,
            self.tranche,
            *terms,
            pool=self.bespoke_pool,
            mapping=self.mapping,
            interpolation=self.interpolation,
        )

    def basket(self, size: int | None = None) -> Pool:
        """The pool's first names, equally weighted: ten, or all if it has fewer."""
        most = len(self.names.names) if self.names else self.market.names or checks.MAX_NAMES
        size = min(USUAL_BASKET, most) if size is None else size
        checks.whole(f"The size of a basket from a pool of {most:,}", size, 1, most)
        if not self.names:
            return replace(self.market.pool(self.lgd), size=size)
        first = Constituents([replace(name, weight=1.0) for name in self.names.names[:size]])
        return _pool(first, self.market.rate, self.lgd)


def like_names(market: Market, spread: float, size: int) -> Constituents:
    """Names that all pay `spread`, at the market's tenor and recovery."""
    count = checks.whole("the number of names", size, 1, checks.MAX_NAMES)
    terms = [market.tenor], [spread], market.recovery
    return Constituents([Name(f"Name {i + 1}", *terms) for i in range(count)])


@lru_cache(maxsize=16)
def _pool(names: Constituents, rate: Rate, lgd: LGD | None) -> Pool:
    return names.pool(rate, lgd)


@lru_cache(maxsize=32)
def _curve(
    market: Market, model: Model, lgd: LGD | None, constituents: Constituents | None
) -> BaseCorrelationCurve:
    pool = _pool(constituents, market.rate, lgd) if constituents else None
    return base_correlation(market, model, lgd, pool=pool)
