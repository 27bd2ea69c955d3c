"""One day's quotes on the tranches of one index, series and tenor."""

import datetime as dt
from collections.abc import Mapping, Sequence, Sized
from dataclasses import KW_ONLY, dataclass, replace
from functools import cached_property, lru_cache
from itertools import pairwise
from typing import TYPE_CHECKING

from cdodash import checks
from cdodash.arrays import Array
from cdodash.calibration.constituents import Constituents
from cdodash.calibration.index_curve import IndexCurve, IndexQuote, fitted_to_index
from cdodash.calibration.quote import Quote, at_current_strikes
from cdodash.frames import Tabular, frame
from cdodash.instruments.contracts import SAME_STRIKE, Tranche
from cdodash.instruments.curves import DiscountCurve, HazardCurve, Rate, checked_rate
from cdodash.instruments.families import CONTRACTS, MAX_SERIES, Family, family_of
from cdodash.instruments.pool import Pool
from cdodash.instruments.schedule import Schedule, add_years, schedule_for, standard_schedule
from cdodash.instruments.seasoning import Seasoning
from cdodash.models.lgd import LGD
from cdodash.pricing.cds import hazard_from_spread, upfront_from_spread
from cdodash.pricing.legs import Legs, buyer_gain

if TYPE_CHECKING:
    import pandas as pd

__all__ = ["ORIGINS", "Market", "Quote", "checked_market"]

ORIGINS = ("quoted", "rebuilt", "as published", "yours")
_SEED_HAZARD = 0.01


@dataclass(frozen=True)
class Market(Tabular):
    """Tranche quotes, with the index spread and the conventions that they are read by.

    Args:
        date: The day of the quotes, as a date or text like "2025-03-28".
        index: The index's name, such as "iTraxx Europe" or "CDX.NA.HY". It tells the family.
        tenor: The index's tenor, in years.
        index_spread: The index level that the tranches are quoted against, as a fraction a year.
            Under the standard contract it is the quoted spread.
        quotes: A `Quote` for each tranche, at its original strikes.
        rate: A flat, continuously compounded interest rate as a fraction, or a `DiscountCurve`.
        recovery: The recovery rate, as a fraction.
        names: The original number of names, or None for the large-pool limit.
        maturity: The maturity date. Without one, a textbook market pays on exact quarters.
        source: Where the quotes come from, in words.
        origin: "quoted", "rebuilt", "as published" or "yours".
        hazard_curve: A shape for the hazard rate, which is scaled to reprice the index.
        payment_times: A textbook market's own payment times, in years.
        contract: "textbook", or "standard" for the contract that trades, with its accrued coupon.
        series: The index's series number. Under the standard contract the series and the
            maturity fill in each other, or follow from the date.
        index_coupon: The standard index's fixed coupon, as a fraction a year. It is the family's
            unless given.
        defaults: The auction recovery of each name that has defaulted, as a fraction.
        index_curve: The index's quoted spreads by tenor in years, for a hazard curve that the
            tenors share. At this market's own tenor, `index_spread` is used.
        constituents: The surviving names, in place of identical ones. Their hazard rates are
            scaled to reprice the index.

    Example:
        >>> import cdodash as cdo
        >>> quotes = [cdo.Quote(0, 0.15, 0.05, upfront=0.41)]
        >>> market = cdo.Market(
        ...     "2025-11-19", "CDX.NA.HY", 5, 0.0315, quotes,
        ...     contract="standard", series=43, recovery=0.3, names=100, defaults=[0.1, 0.35],
        ... )
        >>> str(market.maturity), market.index_factor
        ('2029-12-20', 0.98)
    """

    date: dt.date
    index: str
    tenor: float
    index_spread: float
    quotes: Sequence[Quote]
    _: KW_ONLY
    rate: Rate = 0.03
    recovery: float = 0.4
    names: int | None = 125
    maturity: dt.date | None = None
    source: str = ""
    origin: str = "yours"
    hazard_curve: HazardCurve | None = None
    payment_times: Sequence[float] | None = None
    contract: str = "textbook"
    series: int | None = None
    index_coupon: float | None = None
    defaults: Sequence[float] = ()
    index_curve: Mapping[float, float] | None = None
    constituents: Constituents | None = None

    def __post_init__(self) -> None:
        checks.settle(
            self,
            date=checks.day("date", self.date),
            index=checks.instance("index", self.index, str, "text"),
            tenor=checks.years("tenor", self.tenor),
            index_spread=checks.number("index_spread", self.index_spread, 0, open_low=True),
            quotes=_in_order(self.quotes),
            rate=checked_rate(self.rate),
            recovery=checks.recovery(self.recovery),
            origin=checks.one_of("origin", self.origin, ORIGINS),
            contract=checks.one_of("contract", self.contract, CONTRACTS),
        )
        self._check_pool()
        self._check_contract()
        self._check_defaults()

    @property
    def label(self) -> str:
        series = f" S{self.series}" if self.series else ""
        return f"{self.index}{series} {self.tenor:g}Y {self.date}"

    @property
    def is_standard(self) -> bool:
        return self.contract == "standard"

    @property
    def family(self) -> Family:
        return family_of(self.index, [(quote.attach, quote.detach) for quote in self.quotes])

    @property
    def contract_summary(self) -> str:
        """What every figure from this market rests on, in one phrase. `notes` has any caveats."""
        tenors = [f"{tenor:g}Y" for tenor in self.index_spreads]
        count = len(self.defaults)
        parts = [
            f"{self.contract} contract",
            self.series and f"series {self.series}",
            self.maturity and f"maturing {self.maturity}",
            self.is_standard and f"index coupon {1e4 * (self.index_coupon or 0):g} bp",
            count and f"{count} default{'s' * (count > 1)}",
            tenors[1:] and f"hazard curve from {', '.join(tenors[:-1])} and {tenors[-1]}",
            isinstance(self.rate, DiscountCurve) and "discount curve",
            self.constituents and f"{len(self.constituents.names):,} constituents",
        ]
        return ", ".join(part for part in parts if part and isinstance(part, str))

    @property
    def notes(self) -> tuple[str, ...]:
        """What to know about the index's pool: tenors left out of its curve, and missing names."""
        notes = []
        if self.index_curve:
            notes += [f"{why} It is left out of the curve." for why in self.broken_tenors.values()]
            listed = self.index_curve.get(self.tenor, self.index_spread)
            if abs(listed - self.index_spread) > 1e-9:
                notes.append(
                    f"At {self.tenor:g}Y the tranches' index level, {1e4 * self.index_spread:.6g} "
                    f"bp, is used in place of the curve's {1e4 * listed:.6g} bp."
                )
        if self.constituents and self.survivors not in (None, len(self.constituents.names)):
            notes.append(
                f"The list of {len(self.constituents.names):,} constituents stands for the whole "
                f"index, which has {self.survivors:,} names."
            )
        return tuple(notes)

    @property
    def schedule(self) -> Schedule:
        if self.payment_times:
            return Schedule.from_times(self.payment_times)
        return self._schedule_to(self.maturity or self.tenor)

    @cached_property
    def legs(self) -> Legs:
        return Legs.of(self, self.rate)

    @cached_property
    def seasoning(self) -> Seasoning:
        return Seasoning.after(self.defaults, self.names or 1)

    @property
    def index_factor(self) -> float:
        """The share of the original names that have not defaulted."""
        return self.seasoning.factor

    @property
    def survivors(self) -> int | None:
        return self.names and self.names - len(self.defaults)

    @cached_property
    def current_quotes(self) -> tuple[Quote, ...]:
        """The quotes at their strikes on the survivors, with their original labels."""
        return tuple(at_current_strikes(quote, self.seasoning) for quote in self.quotes)

    @cached_property
    def hazard(self) -> float:
        """The flat hazard rate that reprices the index spread."""
        return hazard_from_spread(self.index_spread, self.recovery, self.schedule, self.rate)

    @property
    def index_spreads(self) -> dict[float, float]:
        """The index's spread at each tenor that has not matured, shortest first."""
        spreads = {**(self.index_curve or {}), self.tenor: self.index_spread}
        ends = {tenor: self._end_of(tenor) for tenor in sorted(spreads)}
        return {
            t: spreads[t] for t, end in ends.items() if isinstance(end, float) or end > self.date
        }

    @cached_property
    def index_quotes(self) -> tuple[IndexQuote, ...]:
        """The index at each of those tenors, as an upfront at a coupon."""
        return tuple(
            self.index_quote
            if tenor == self.tenor
            else self._index_quote(tenor, spread, self._schedule_to(self._end_of(tenor)))
            for tenor, spread in self.index_spreads.items()
        )

    @cached_property
    def broken_tenors(self) -> dict[float, str]:
        """The tenors of `index_curve` that no hazard curve can reprice, each with the reason."""
        if not self.index_curve:
            return {}
        try:
            pool = self._unscaled_pool
        except ValueError:  # A constituent is at fault and not a tenor, as `pool` will say.
            return {}
        return dict(fitted_to_index(pool, self.index_quotes, self.rate)[1])

    @cached_property
    def index_quote(self) -> IndexQuote:
        return self._index_quote(self.tenor, self.index_spread, self.schedule)

    @property
    def index_upfront(self) -> float:
        """The index's clean upfront at its fixed coupon. The textbook index is at par."""
        return self.index_quote.upfront

    @property
    def index_price(self) -> float:
        """The index's clean price, per 100."""
        return 100 * (1 - self.index_upfront)

    def index_gain(self, protection: Array, annuity: Array) -> Array:
        """What a buyer of index protection gains at the quote, if its legs are worth these.

        Args:
            protection: The index's protection leg, per unit of notional.
            annuity: The value of a spread of 1, likewise.

        Returns:
            The gain per unit of notional, which is 0 for legs that reprice the index.

        Example:
            >>> import cdodash as cdo
            >>> market = cdo.Market("2008-07-31", "iTraxx", 5, 0.01, [cdo.Quote(0, 0.03, 0.2)])
            >>> round(market.index_gain(0.05, 4.0), 4)
            0.01
        """
        return buyer_gain(protection, annuity, self.index_quote.coupon) - self.index_upfront

    def pool(self, lgd: LGD | None = None) -> Pool:
        """The index's surviving names, with hazard rates that reprice it at each tenor.

        Args:
            lgd: A law for the loss given default. Without one it is fixed at 1 − recovery.

        Returns:
            The constituents if the market has them, and otherwise identical names.

        Example:
            >>> import cdodash as cdo
            >>> market = cdo.Market("2008-07-31", "iTraxx", 5, 0.0093, [cdo.Quote(0, 0.03, 0.2)])
            >>> market.pool().size, round(market.pool().hazard, 4)
            (125, 0.0154)
        """
        if not (self.constituents or self.hazard_curve or self.index_curve):
            return Pool(self.hazard, self.recovery, self.survivors, lgd=lgd)
        return self._fitted_pool if lgd is None else replace(self._fitted_pool, lgd=lgd)

    def scaled(self, pool: Pool) -> Pool:
        """Scale every hazard rate of a pool alike, so that it reprices the index.

        Args:
            pool: The names to stand for the index.

        Returns:
            The pool, with one multiplier for each period between the index's tenors.

        Example:
            >>> import cdodash as cdo
            >>> market = cdo.Market("2008-07-31", "iTraxx", 5, 0.0093, [cdo.Quote(0, 0.03, 0.2)])
            >>> [round(hazard, 4) for hazard in market.scaled(cdo.Pool([0.01, 0.03])).hazard]
            [0.0078, 0.0234]
        """
        fitted, left_out = fitted_to_index(
            checks.instance("pool", pool, Pool), self.index_quotes, self.rate
        )
        if self.tenor in left_out:
            raise ValueError(left_out[self.tenor])
        return fitted

    def tranche(self, quote: Quote) -> Tranche:
        """The tranche that a quote is for, to price off this market's curve.

        Args:
            quote: One of the market's quotes.

        Returns:
            The tranche at its original strikes, on the market's schedule.

        Example:
            >>> import cdodash as cdo
            >>> market = cdo.Market("2008-07-31", "iTraxx", 5, 0.0093, [cdo.Quote(0, 0.03, 0.2)])
            >>> market.tranche(market.quotes[0]).label
            '0-3%'
        """
        return Tranche(quote.original.attach, quote.original.detach, self.schedule)

    def current(self, tranche: Tranche | Quote) -> Tranche:
        """A tranche as it stands today, to price on `pool()`. One that is gone is refused.

        Args:
            tranche: A tranche or a quote, at its original strikes.

        Returns:
            The tranche at its strikes on the survivors, valued from the market's date.

        Example:
            >>> import cdodash as cdo
            >>> quotes = [cdo.Quote(0, 0.03, 0.2)]
            >>> market = cdo.Market("2008-07-31", "iTraxx", 5, 0.0093, quotes, defaults=[0.3])
            >>> round(market.current(cdo.Tranche(0, 0.03)).detach, 5)
            0.0246
        """
        if isinstance(tranche, Quote):
            tranche = self.tranche(tranche)
        checks.instance("tranche", tranche, Tranche, "a Tranche or a Quote")
        strikes = self.seasoning.strikes(tranche.attach, tranche.detach)
        return Tranche(*strikes, self.schedule_of(tranche))

    def schedule_of(self, tranche: Tranche) -> Schedule:
        """What is left of a tranche's schedule on the market's date, under its contract.

        Under the standard contract a maturity in years is a tenor of the market's series, or of
        the series that was newest on the tranche's trade date, if that is another day.

        Args:
            tranche: The tranche. If it has matured, it is refused.

        Returns:
            The schedule from the market's date.

        Example:
            >>> import cdodash as cdo
            >>> market = cdo.Market("2008-07-31", "iTraxx", 5, 0.0093, [cdo.Quote(0, 0.03, 0.2)])
            >>> older = cdo.Tranche(0, 0.03, "2010-06-20", trade_date="2005-04-01")
            >>> round(market.schedule_of(older).maturity, 2)
            1.89
        """
        own = tranche.schedule
        if own.end:
            return self._schedule_to(own.end)
        if isinstance(tranche.maturity, Schedule):
            return own
        traded = checks.day("trade_date", tranche.trade_date or self.date)
        if traded == self.date:
            return self._schedule_to(self._end_of(own.maturity)) if self.is_standard else own
        if self.is_standard:
            end = self.family.series_and_maturity(traded, own.maturity, None, None)[1]
        else:
            end = add_years(traded, own.maturity)
        return self._schedule_to(end)

    def at_spread(self, index_spread: float) -> "Market":
        """The same quotes with the index at another level.

        Args:
            index_spread: The new spread, as a fraction a year.

        Returns:
            A market whose other tenors' spreads have moved in proportion.

        Example:
            >>> import cdodash as cdo
            >>> quotes, curve = [cdo.Quote(0, 0.03, 0.2)], {3: 0.004, 5: 0.005}
            >>> market = cdo.Market("2008-07-31", "iTraxx", 5, 0.005, quotes, index_curve=curve)
            >>> market.at_spread(0.01).index_curve
            {3.0: 0.008, 5.0: 0.01}
        """
        scale = checks.number("index_spread", index_spread, 0, open_low=True) / self.index_spread
        curve = self.index_curve and {t: scale * spread for t, spread in self.index_spreads.items()}
        return replace(self, index_spread=index_spread, index_curve=curve)

    def with_defaults(self, defaults: Sequence[float]) -> "Market":
        """The same market after another list of defaults.

        Args:
            defaults: The auction recovery of every name that has defaulted, as a fraction.

        Returns:
            A market without the quotes of any tranches that are then gone.

        Example:
            >>> import cdodash as cdo
            >>> quotes = [cdo.Quote(0, 0.03, 0.2), cdo.Quote(0.03, 0.06, 0.04)]
            >>> market = cdo.Market("2008-07-31", "iTraxx", 5, 0.0093, quotes)
            >>> [quote.label for quote in market.with_defaults([0.4] * 7).quotes]
            ['3-6%']
        """
        seasoning = Seasoning.after(_checked_defaults(defaults, self.names), self.names or 1)
        left = [q for q in self.quotes if not seasoning.is_gone(q.attach, q.detach)]
        return replace(self, defaults=defaults, quotes=left or self.quotes)

    def maturing_in(self, years: float) -> "Market":
        """The same quotes and contract at another maturity, without the index's other tenors.

        Args:
            years: The time from the market's date to the maturity, in years.

        Returns:
            A market of that tenor.

        Example:
            >>> import cdodash as cdo
            >>> market = cdo.Market("2008-07-31", "iTraxx", 5, 0.0093, [cdo.Quote(0, 0.03, 0.2)])
            >>> market.maturing_in(7).schedule.maturity
            7.0
        """
        days = dt.timedelta(max(round(365 * checks.years("years", years)), 1))
        end = self.date + days if self.is_standard else None
        return replace(
            self, tenor=years, maturity=end, series=None, payment_times=None, index_curve=None
        )

    def to_frame(self) -> "pd.DataFrame":
        """The quotes as a table.

        Returns:
            A row for each quote, with `attach`, `detach`, `upfront` and `running` as fractions.

        Example:
            >>> import cdodash as cdo
            >>> market = cdo.Market("2008-07-31", "iTraxx", 5, 0.0093, [cdo.Quote(0, 0.03, 0.2)])
            >>> market.to_frame().shape
            (1, 4)
        """
        fields = ("attach", "detach", "upfront", "running")
        return frame(**{name: [getattr(quote, name) for quote in self.quotes] for name in fields})

    def _end_of(self, tenor: float) -> dt.date | float:
        """The maturity of another tenor of the same series."""
        return add_years(self.maturity, tenor - self.tenor) if self.maturity else tenor

    def _schedule_to(self, end: dt.date | float) -> Schedule:
        if not isinstance(end, dt.date):
            return schedule_for(end)
        if end <= self.date:
            raise ValueError(
                f"the tranche has expired: its maturity, {end}, is not after the market's date, "
                f"{self.date}"
            )
        return (
            standard_schedule(self.date, end) if self.is_standard else schedule_for(end, self.date)
        )

    def _index_quote(self, tenor: float, spread: float, schedule: Schedule) -> IndexQuote:
        if not self.is_standard or self.index_coupon is None:
            return IndexQuote(tenor, spread, schedule, spread, 0.0)
        upfront = _upfront(spread, self.index_coupon, self.recovery, schedule, self.rate)
        return IndexQuote(tenor, spread, schedule, self.index_coupon, upfront)

    @cached_property
    def _fitted_pool(self) -> Pool:
        return self.scaled(self._unscaled_pool)

    @cached_property
    def _unscaled_pool(self) -> Pool:
        """It is the same for every tenor, so that they share one cached fit."""
        if not self.constituents:
            return Pool(self.hazard_curve or _SEED_HAZARD, self.recovery, self.survivors)
        pool = self.constituents.pool(self.rate)
        return pool if self.names else replace(pool, size=None)

    def _check_pool(self) -> None:
        if self.names is not None:
            checks.settle(self, names=checks.whole("names", self.names, 1, checks.MAX_NAMES))
        if self.hazard_curve is not None:
            checks.instance("hazard_curve", self.hazard_curve, HazardCurve)
        if self.index_curve is not None:
            checks.settle(self, index_curve=IndexCurve(self.index_curve) or None)
        if self.constituents is not None:
            checks.instance("constituents", self.constituents, Constituents)
            if self.hazard_curve is not None:
                checks.refuse("hazard_curve", self.hazard_curve, "None when constituents are given")

    def _check_contract(self) -> None:
        if self.series is not None:
            checks.settle(self, series=checks.whole("series", self.series, 1, MAX_SERIES))
        if self.index_coupon is not None:
            checks.settle(self, index_coupon=checks.number("index_coupon", self.index_coupon, 0, 1))
        if self.maturity is not None:
            checks.settle(self, maturity=checks.day("maturity", self.maturity))
        if self.payment_times is not None:
            if self.is_standard:
                checks.refuse("contract", self.contract, "'textbook' when payment_times are given")
            for name in ("maturity", "index_curve"):
                if value := getattr(self, name):
                    checks.refuse(name, str(value), "None when payment_times are given")
            times = checks.rising_times("payment_times", self.payment_times, checks.MAX_YEARS)
            checks.settle(self, payment_times=times)
        if self.is_standard:
            family = self.family
            series, end = family.series_and_maturity(
                self.date, self.tenor, self.series, self.maturity
            )
            coupon = family.index_coupon if self.index_coupon is None else self.index_coupon
            checks.settle(self, series=series, maturity=end, index_coupon=coupon)
        if self.maturity is not None:
            schedule_for(self.maturity, self.date)

    def _check_defaults(self) -> None:
        checks.settle(self, defaults=_checked_defaults(self.defaults, self.names))
        if self.defaults:
            # A tranche that is gone may still be listed, but it cannot have a price.
            gone = self.seasoning.is_gone
            left = [q for q in self.quotes if q.running is not None or not gone(q.attach, q.detach)]
            for quote in left or self.quotes:
                self.seasoning.strikes(quote.attach, quote.detach)
            checks.settle(self, quotes=tuple(left))


# Each tenor of a day converts the quotes of all of them.
_upfront = lru_cache(maxsize=256)(upfront_from_spread)


def _checked_defaults(defaults: object, names: int | None) -> tuple[float, ...]:
    if defaults is None or (
        checks.is_sequence(defaults) and isinstance(defaults, Sized) and not len(defaults)
    ):
        return ()
    recoveries = checks.numbers("defaults", defaults, 0, 1)
    if names is None:
        checks.refuse("names", None, "the original number of names when there are defaults")
    if len(recoveries) >= names:
        raise ValueError(
            f"defaults must be fewer than the index's {names:,} names, not {len(recoveries):,}"
        )
    return recoveries


def checked_market(market: object) -> Market:
    return checks.instance(
        "market", market, Market, "a Market, one item of what read_quotes returns"
    )


def _in_order(quotes: object) -> tuple[Quote, ...]:
    members = (checks.instance("quotes", q, Quote) for q in checks.items("quotes", quotes))
    ordered = tuple(sorted(members, key=lambda quote: (quote.attach, quote.detach)))
    for junior, senior in pairwise(ordered):
        if senior.attach < junior.detach - SAME_STRIKE:
            raise ValueError(f"quotes must not overlap, but {junior.label} and {senior.label} do")
    return ordered
