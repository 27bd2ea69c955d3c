"""Everything that a price off a skew depends on, as the Price page and the command hold it."""

from collections.abc import Sequence
from dataclasses import KW_ONLY, dataclass, replace
from functools import cached_property, lru_cache

from cdodash import checks
from cdodash.calibration.base_correlation import BaseCorrelationCurve, base_correlation
from cdodash.calibration.constituents import Constituents, Name
from cdodash.calibration.market import Market
from cdodash.calibration.offmarket import SkewPricer, SkewValuation
from cdodash.calibration.tenors import skew_at
from cdodash.instruments.contracts import Tranche
from cdodash.instruments.pool import Pool
from cdodash.instruments.schedule import Schedule
from cdodash.models.base import Model
from cdodash.models.lgd import LGD
from cdodash.risk.position import Position

USUAL_BASKET = 10
# The grid of profit and loss: multiples of the index spread, and moves of every correlation.
SPREAD_MULTIPLES = (0.4, 0.6, 0.8, 1.0, 1.2, 1.4, 1.6)
CORRELATION_SHIFTS = (-0.10, -0.05, 0.0, 0.05, 0.10)


@dataclass(frozen=True)
class Trade:
    """A tranche at its original strikes, on the index or on bespoke `names`.

    With `constituents` the index is calibrated on them, in place of the market's own names.
    `tenors` are the markets that share its hazard curve: another maturity is priced between them.
    """

    market: Market
    model: Model
    tranche: Tranche
    _: KW_ONLY
    lgd: LGD | None = None
    names: Constituents | None = None
    constituents: Constituents | None = None
    tenors: Sequence[Market] = ()
    mapping: str = "tlp"
    interpolation: str = "linear"
    notional: float = 1.0
    coupon: float | None = None
    side: str = "buy"

    @cached_property
    def calibrated_market(self) -> Market:
        return self._on_constituents(self.market)

    @property
    def schedule(self) -> Schedule:
        return self.market.schedule_of(self.tranche)

    @property
    def current(self) -> Tranche:
        """The tranche as it stands on `pool` today. A bespoke pool has had no defaults."""
        if self.names:
            return Tranche(self.tranche.attach, self.tranche.detach, self.schedule)
        return self.market.current(self.tranche)

    @property
    def quoted_curve(self) -> BaseCorrelationCurve:
        """The skew of the market's own tenor."""
        return self._calibrated(self.market)

    @cached_property
    def curve(self) -> BaseCorrelationCurve:
        """The skew at the tranche's maturity. The hedge stays in the market's own tenor."""
        market, years = self.market, self.schedule.maturity
        others = [each for each in self.tenors if each.tenor != market.tenor]
        if not (others and market.index_curve) or years == market.schedule.maturity:
            return self.quoted_curve
        pool = self.calibrated_market.pool(self.lgd)
        between = skew_at([market, *others], years, self._calibrated)
        return replace(between, market=self.calibrated_market, pool=pool)

    @cached_property
    def bespoke_pool(self) -> Pool | None:
        return self.names.pool(self.market.rate, self.lgd) if self.names else None

    @property
    def pool(self) -> Pool:
        return self.bespoke_pool or self.calibrated_market.pool(self.lgd)

    @property
    def listed(self) -> Constituents | None:
        """The names in `pool`, unless they are the index's identical names."""
        return self.names or self.calibrated_market.constituents

    @property
    def name_labels(self) -> list[str]:
        """One stands for all of the index's identical names."""
        return [each.name for each in self.listed.names] if self.listed else ["Each name"]

    @property
    def notes(self) -> list[str]:
        """What to know about the curve that the price is read off."""
        notes, tenors = list(self.calibrated_market.notes), self.curve.tenors
        if len(tenors) == 2:
            notes.append(f"Priced between the {tenors[0]:g}Y and {tenors[1]:g}Y skews.")
        elif tenors and tenors[0] != self.market.tenor:
            notes.append(f"Priced off the {tenors[0]:g}Y skew.")
        return notes

    def pricer(self) -> SkewPricer:
        return SkewPricer(
            self.curve, self.schedule, self.bespoke_pool, self.mapping, self.interpolation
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

    def basket(self, size: int | None = None, notionals: Sequence[float] | None = None) -> Pool:
        """The pool's first names, ten unless it has fewer, with equal notionals unless given."""
        listed = self.listed
        most = len(listed.names) if listed else self.market.survivors or checks.MAX_NAMES
        if size is None:
            size = len(notionals) if notionals else min(USUAL_BASKET, most)
        checks.whole(f"The size of a basket from a pool of {most:,}", size, 1, most)
        if notionals and len(notionals) != size:
            checks.refuse("notionals", notionals, f"{size} numbers, one for each of the names")
        if self.names:
            first = [replace(name, weight=1.0) for name in self.names.names[:size]]
            pool = Constituents(first).pool(self.market.rate)
        else:
            pool = self.calibrated_market.pool()
        recoveries = pool.name_recoveries[:size] if listed else self.market.recovery
        hazards = pool.name_hazards[:size] if listed else pool.hazard
        return Pool(hazards, recoveries, size, notionals, self.lgd)

    def listed_notionals(self, size: int | None = None) -> list[float] | None:
        """Those that the list gives the basket's names; None if they are identical names."""
        names = self.listed.names[: size or USUAL_BASKET] if self.listed else ()
        return [name.weight for name in names] or None

    def _on_constituents(self, market: Market) -> Market:
        if not self.constituents:
            return market
        # A list has its own size and curves, whatever the market's identical names had.
        names = market.names or len(self.constituents.names)
        return replace(market, constituents=self.constituents, hazard_curve=None, names=names)

    def _calibrated(self, market: Market) -> BaseCorrelationCurve:
        return _curve(self._on_constituents(market), self.model, self.lgd)


def identical_names(market: Market, spread: float, size: int) -> Constituents:
    """Names that all pay `spread`, at the market's tenor and recovery."""
    count = checks.whole("the number of names", size, 1, checks.MAX_NAMES)
    terms = [market.tenor], [spread], market.recovery
    return Constituents([Name(f"Name {i + 1}", *terms) for i in range(count)])


_curve = lru_cache(maxsize=32)(base_correlation)
