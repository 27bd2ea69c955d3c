"""The quote of one tranche."""

from dataclasses import dataclass, field

from cdodash import checks
from cdodash.instruments.contracts import checked_strikes, strikes_label
from cdodash.instruments.seasoning import Seasoning
from cdodash.pricing.legs import Valuation


@dataclass(frozen=True)
class Quote:
    """A tranche's price: an upfront paid by the protection buyer, plus a running spread.

    Args:
        attach: The original attachment point, as a fraction of the pool.
        detach: The original detachment point, likewise.
        running: The running spread or coupon, as a fraction a year. None if the quote is missing.
        upfront: The clean upfront, as a fraction of current notional. A running quote has none.
        note: Any remark to keep with the quote.

    Example:
        >>> import cdodash as cdo
        >>> equity = cdo.Quote(0, 0.03, running=0.05, upfront=0.31)
        >>> equity.label, equity.level
        ('0-3%', 0.31)
    """

    attach: float
    detach: float
    running: float | None
    upfront: float = 0.0
    note: str = ""

    def __post_init__(self) -> None:
        attach, detach = checked_strikes(self.attach, self.detach)
        checks.settle(
            self,
            attach=attach,
            detach=detach,
            running=None if self.running is None else checks.number("running", self.running, 0),
            upfront=checks.number("upfront", self.upfront, -1, 1),
        )

    @property
    def original(self) -> "Quote":
        """The quote at the strikes by which the market knows it."""
        return self

    @property
    def label(self) -> str:
        return strikes_label(self.original.attach, self.original.detach)

    @property
    def is_upfront(self) -> bool:
        return self.upfront != 0

    @property
    def level(self) -> float | None:
        """The number that the market quotes: the upfront if there is one, or else the spread."""
        return self.upfront if self.is_upfront and self.running is not None else self.running

    def level_of(self, value: Valuation) -> float:
        """A model's price, quoted in the same way as this quote.

        Args:
            value: What `price` returns.

        Returns:
            The upfront at the quote's coupon, or the fair spread, as a fraction.

        Example:
            >>> import cdodash as cdo
            >>> value = cdo.price(cdo.Tranche(0, 1), cdo.Pool(0.01), cdo.Gaussian(), 0.3)
            >>> round(cdo.Quote(0, 1, running=0.007).level_of(value), 4)
            0.006
        """
        return value.upfront(self.running or 0.0) if self.is_upfront else value.fair_spread

    def in_words(self, level: float) -> str:
        """A price in this quote's units.

        Args:
            level: An upfront or a spread, as a fraction.

        Returns:
            Text in percent or basis points.

        Example:
            >>> import cdodash as cdo
            >>> cdo.Quote(0.03, 0.06, running=0.02).in_words(0.0215)
            '215.00 bp'
        """
        return f"{100 * level:.2f}% upfront" if self.is_upfront else f"{1e4 * level:,.2f} bp"


@dataclass(frozen=True)
class _CurrentQuote(Quote):
    quoted: Quote = field(kw_only=True)

    @property
    def original(self) -> Quote:
        return self.quoted


def at_current_strikes(quote: Quote, seasoning: Seasoning) -> Quote:
    """The quote on the pool of survivors. It keeps its original label."""
    if seasoning.factor == 1:
        return quote
    strikes = seasoning.strikes(quote.attach, quote.detach)
    return _CurrentQuote(*strikes, quote.running, quote.upfront, quote.note, quoted=quote)
