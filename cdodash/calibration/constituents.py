"""A list of names as a desk keeps it: spreads, not yet hazard rates."""

from collections import Counter
from collections.abc import Sequence
from dataclasses import dataclass
from functools import lru_cache

from cdodash import checks
from cdodash.instruments.curves import Hazard, HazardCurve, Rate, checked_rate
from cdodash.instruments.pool import Pool
from cdodash.models.lgd import LGD
from cdodash.pricing.bonds import hazards_from_par_spreads, hazards_from_zero_spreads
from cdodash.pricing.cds import bootstrap_hazard_curve, hazard_from_spread

BOND_QUOTES = ("par", "zero")


@dataclass(frozen=True)
class Name:
    """One credit, with the spreads of its default swaps, of its bonds, or of both.

    Args:
        name: What it is called.
        tenors: The spreads' tenors in years, in rising order.
        spreads: The default-swap spread at each, as a fraction a year. Leave it empty to price the
            name off its bonds.
        recovery: Its recovery rate, as a fraction.
        weight: Its notional, in any unit.
        bond_spreads: Its bonds' spread over the riskless rate at each tenor, as a fraction a year.
        bond_quote: "par", the default, for spreads of par floating-rate notes, or "zero" for
            spreads of zero-coupon yields.
        bond_tenors: The bond spreads' tenors in years, if they are not `tenors`.

    Example:
        >>> import cdodash as cdo
        >>> cdo.Name("Acme", [3, 5], [0.004, 0.006], recovery=0.35).quoted_spreads
        (0.004, 0.006)
    """

    name: str
    tenors: Sequence[float]
    spreads: Sequence[float]
    recovery: float = 0.4
    weight: float = 1.0
    bond_spreads: Sequence[float] | None = None
    bond_quote: str | None = None
    bond_tenors: Sequence[float] | None = None

    def __post_init__(self) -> None:
        name = checks.instance("name", self.name, str, "text")
        checks.settle(
            self,
            tenors=checks.rising_times(f"{name}'s tenors", self.tenors, checks.MAX_YEARS),
            recovery=checks.number(f"{name}'s recovery", self.recovery, 0, 1, open_high=True),
            weight=checks.number(f"{name}'s weight", self.weight, 0),
        )
        if self.bond_tenors is not None:
            times = checks.rising_times(f"{name}'s bond tenors", self.bond_tenors, checks.MAX_YEARS)
            checks.settle(self, bond_tenors=times)
        if self.bond_quote is not None:
            checks.one_of(f"{name}'s bond quote", self.bond_quote, BOND_QUOTES)
        if self.bond_spreads is not None:
            bonds = _one_each(f"{name}'s bond spreads", self.bond_spreads, self._bond_tenors)
            checks.settle(self, bond_spreads=bonds)
        if self.bond_spreads and checks.is_sequence(self.spreads) and not len(self.spreads):
            checks.settle(self, spreads=(), tenors=self._bond_tenors)
        else:
            checks.settle(self, spreads=_one_each(f"{name}'s spreads", self.spreads, self.tenors))

    @property
    def quoted_spreads(self) -> Sequence[float]:
        """The spreads at `tenors` that price the name: its default swaps', or else its bonds'."""
        return self.spreads or self.bond_spreads or ()

    def hazard(self, rate: Rate) -> Hazard:
        """The hazard rate that prices the name: from its default swaps, or else from its bonds.

        Args:
            rate: A flat, continuously compounded interest rate as a fraction, or a `DiscountCurve`.

        Returns:
            A flat rate for one default-swap spread, and otherwise a piecewise-flat curve.

        Example:
            >>> import cdodash as cdo
            >>> round(cdo.Name("Acme", [5], [0.006]).hazard(0.03), 5)
            0.00996
        """
        if not self.spreads and (from_bonds := self.bond_hazard(rate)):
            return from_bonds
        try:
            if len(self.tenors) == 1:
                return hazard_from_spread(self.spreads[0], self.recovery, self.tenors[0], rate)
            return bootstrap_hazard_curve(self.tenors, self.spreads, self.recovery, rate)
        except ValueError as error:
            raise ValueError(f"{self.name}: {error}") from None

    def bond_hazard(self, rate: Rate) -> HazardCurve | None:
        """The hazard curve that the name's bond spreads imply.

        Args:
            rate: A flat, continuously compounded interest rate as a fraction, or a `DiscountCurve`.

        Returns:
            The curve, or None if the name has no bond spreads.

        Example:
            >>> import cdodash as cdo
            >>> name = cdo.Name("Acme", [5], [], bond_spreads=[0.006])
            >>> round(name.bond_hazard(0.03).hazards[0], 3)
            0.01
        """
        if not self.bond_spreads:
            return None
        terms = self._bond_tenors, self.bond_spreads, self.recovery
        try:
            if self.bond_quote == "zero":
                return hazards_from_zero_spreads(*terms)
            return hazards_from_par_spreads(*terms, rate)
        except ValueError as error:
            raise ValueError(f"{self.name}'s bonds: {error}") from None

    @property
    def _bond_tenors(self) -> Sequence[float]:
        return self.bond_tenors or self.tenors


@dataclass(frozen=True)
class Constituents:
    """The names of an index or of a bespoke pool.

    Args:
        names: A `Name` for each credit.

    Example:
        >>> import cdodash as cdo
        >>> names = [cdo.Name("Acme", [5], [0.006]), cdo.Name("ACME", [5], [0.007])]
        >>> cdo.Constituents(names).duplicates
        ('ACME',)
    """

    names: Sequence[Name]

    def __post_init__(self) -> None:
        names = tuple(checks.instance("names", n, Name) for n in checks.items("names", self.names))
        checks.whole("the number of names", len(names), 1, checks.MAX_NAMES)
        checks.number("the sum of weights", sum(name.weight for name in names), 0, open_low=True)
        checks.settle(self, names=names)

    @property
    def duplicates(self) -> tuple[str, ...]:
        """Names that are listed more than once. Each listing counts as a credit of its own."""
        keys = [" ".join(name.name.casefold().split()) for name in self.names]
        spelled = {key: name.name for key, name in zip(keys, self.names, strict=True)}
        return tuple(spelled[key] for key, count in Counter(keys).items() if count > 1)

    def pool(self, rate: Rate = 0.03, lgd: LGD | None = None) -> Pool:
        """The names as a pool, with the hazard rates that reprice their own spreads.

        Args:
            rate: A flat, continuously compounded interest rate as a fraction, or a `DiscountCurve`.
            lgd: A law for the loss given default. Without one it is fixed at 1 − recovery.

        Returns:
            The pool, in the list's order.

        Example:
            >>> import cdodash as cdo
            >>> names = [cdo.Name("Acme", [5], [0.006]), cdo.Name("Bolt", [5], [0.012])]
            >>> [round(hazard, 3) for hazard in cdo.Constituents(names).pool().hazard]
            [0.01, 0.02]
        """
        return Pool(
            hazard=_hazards(self, checked_rate(rate)),
            recovery=[name.recovery for name in self.names],
            weights=[name.weight for name in self.names],
            lgd=lgd,
        )


@lru_cache(maxsize=16)
def _hazards(constituents: Constituents, rate: Rate) -> tuple[Hazard, ...]:
    """Every tenor, model and scenario of one day starts from the same curves."""
    return tuple(name.hazard(rate) for name in constituents.names)


def _one_each(what: str, spreads: object, tenors: Sequence[float]) -> tuple[float, ...]:
    checked = checks.numbers(what, spreads, 0)
    if len(checked) != len(tenors):
        checks.refuse(what, checked, "one for each tenor")
    return checked
