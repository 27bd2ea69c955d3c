"""The terms of a cash CDO. Fields and their errors are named as in the deal file."""

import math
import unicodedata
from dataclasses import asdict, dataclass
from typing import Any

import numpy as np

from cdodash import checks
from cdodash.arrays import Array, floats

EQUITY = "Equity"
MAX_NOTES = 20
# The terms that only one kind of waterfall has.
KIND_TERMS = {
    "paper": ("alpha", "amortise"),
    "clo": ("repayment", "recovery_lag", "senior_fee", "junior_fee", "diversion"),
}
_HIGHEST_TRIGGER = 50.0
_LARGEST_AMOUNT = 1e18
_LONGEST_TEXT = {"note": 30, "name": 100, "source": 300}


@dataclass(frozen=True)
class Collateral:
    """The pool of loans. It pays a `spread` over the floating rate, or a `fixed` rate."""

    par: float
    recovery: float
    spread: float | None = None
    fixed: float | None = None


@dataclass(frozen=True)
class Note:
    """A class of debt. `oc` and `ic` are its overcollateralisation and interest cover triggers."""

    name: str
    size: float
    spread: float | None = None
    fixed: float | None = None
    oc: float | None = None
    ic: float | None = None


@dataclass(frozen=True)
class Diversion:
    """While the notes' cover is below `oc`, up to `share` of the excess interest buys loans."""

    oc: float
    share: float


@dataclass(frozen=True)
class DealTerms:
    """A pool, the notes that it backs, senior first, and the rules that share out its cash."""

    kind: str
    periods: int
    frequency: int
    pool: Collateral
    notes: tuple[Note, ...]
    reinvestment_periods: int = 0
    alpha: float = 0.0
    amortise: bool = False
    repayment: float | tuple[float, ...] = 0.0
    recovery_lag: int = 0
    senior_fee: float = 0.0
    junior_fee: float = 0.0
    diversion: Diversion | None = None
    name: str = ""
    source: str = ""

    def __post_init__(self) -> None:
        checks.one_of("kind", self.kind, KIND_TERMS)
        frequency = checks.whole("frequency", self.frequency, 1, 12)
        periods = checks.whole("periods", self.periods, 1, int(checks.MAX_YEARS) * frequency)
        checks.settle(
            self,
            frequency=frequency,
            periods=periods,
            pool=_checked_pool(self.pool),
            notes=_checked_notes(self.notes, self.kind),
            reinvestment_periods=checks.whole(
                "reinvestment_periods", self.reinvestment_periods, 0, periods
            ),
            alpha=_fraction("alpha", self.alpha),
            amortise=checks.instance("amortise", self.amortise, bool, "true or false"),
            repayment=_checked_repayment(self.repayment, periods),
            recovery_lag=checks.whole("recovery_lag", self.recovery_lag, 0, 360),
            senior_fee=_fraction("senior_fee", self.senior_fee),
            junior_fee=_fraction("junior_fee", self.junior_fee),
            diversion=_checked_diversion(self.diversion),
            name=_text("name", self.name, _LONGEST_TEXT["name"]),
            source=_text("source", self.source, _LONGEST_TEXT["source"]),
        )
        for term in self._other_kinds_terms():
            if getattr(self, term):
                raise ValueError(f"{term} has no place in a deal of kind {self.kind!r}")
        debt = math.fsum(note.size for note in self.notes)
        if debt > self.pool.par * (1 + 1e-12):
            raise ValueError(
                f"notes must have sizes that add up to at most pool.par, {self.pool.par:,.12g}, "
                f"not {debt:,.12g}"
            )

    @property
    def classes(self) -> tuple[str, ...]:
        """The names of the notes, and then the equity."""
        return (*(note.name for note in self.notes), EQUITY)

    @property
    def sizes(self) -> Array:
        """Each class's size. The equity is the pool's par less the notes."""
        sizes = [note.size for note in self.notes]
        equity = self.pool.par - math.fsum(sizes)
        return floats([*sizes, equity if equity > 1e-12 * self.pool.par else 0.0])

    @property
    def strikes(self) -> Array:
        """Each class's attachment and detachment points, as fractions of the pool."""
        edges = np.append(np.cumsum(self.sizes[::-1])[::-1], 0.0)
        return floats(np.column_stack([edges[1:], edges[:-1]]) / edges[0])

    @property
    def times(self) -> Array:
        """The end of each period, in years."""
        return floats(np.arange(1, self.periods + 1) / self.frequency)

    def to_dict(self) -> dict[str, Any]:
        """The deal as its file holds it.

        Returns:
            Plain values that `json.dump` can write and `read_deal` can read.

        Example:
            >>> import cdodash as cdo
            >>> terms = cdo.read_deal("example-clo").to_dict()
            >>> cdo.read_deal(terms | {"recovery_lag": 4}).recovery_lag
            4
        """
        terms = asdict(self, dict_factory=lambda pairs: {k: v for k, v in pairs if v is not None})
        last = {"pool": terms.pop("pool"), "notes": list(terms.pop("notes"))}
        first = {key: text for key in ("name", "source") if (text := terms.pop(key))}
        if isinstance(self.repayment, tuple):
            terms["repayment"] = list(self.repayment)
        unused = self._other_kinds_terms()
        return first | {key: value for key, value in terms.items() if key not in unused} | last

    def _other_kinds_terms(self) -> list[str]:
        return [term for kind, terms in KIND_TERMS.items() if kind != self.kind for term in terms]


def _checked_pool(pool: object) -> Collateral:
    pool = checks.instance("pool", pool, Collateral)
    recovery = _fraction("pool.recovery", pool.recovery)
    return Collateral(_amount("pool.par", pool.par), recovery, *_coupon("pool", pool))


def _checked_notes(notes: object, kind: str) -> tuple[Note, ...]:
    given = checks.items("notes", notes)
    checks.whole("the number of notes", len(given), 1, MAX_NOTES)
    checked: list[Note] = []
    for index, each in enumerate(given):
        place = f"notes[{index}]"
        note = checks.instance(place, each, Note)
        name = _text(f"{place}.name", note.name, _LONGEST_TEXT["note"])
        if name.casefold() == EQUITY.casefold():
            raise ValueError(
                f"{place}.name cannot be {name!r}: the equity is what the notes leave of the "
                "pool's par, so it is not listed"
            )
        if not name or name in (earlier.name for earlier in checked):
            checks.refuse(f"{place}.name", name, "a name that no other note has")
        triggers = []
        for test, trigger in (("oc", note.oc), ("ic", note.ic)):
            if trigger is not None and kind != "clo":
                raise ValueError(f"{place}.{test} has no place in a deal of kind {kind!r}")
            triggers.append(None if trigger is None else _trigger(f"{place}.{test}", trigger))
        size = _amount(f"{place}.size", note.size)
        checked.append(Note(name, size, *_coupon(place, note), *triggers))
    return tuple(checked)


def _coupon(place: str, payer: Collateral | Note) -> tuple[float | None, float | None]:
    if (payer.spread is None) == (payer.fixed is None):
        found = "has neither" if payer.spread is None else "has both"
        raise ValueError(f"{place} must have either spread or fixed, but it {found}")
    if payer.spread is None:
        return None, _fraction(f"{place}.fixed", payer.fixed)
    return _fraction(f"{place}.spread", payer.spread), None


def _checked_repayment(repayment: object, periods: int) -> float | tuple[float, ...]:
    if not checks.is_sequence(repayment):
        return _fraction("repayment", repayment)
    shares = checks.numbers("repayment", repayment, 0, 1)
    if len(shares) != periods:
        raise ValueError(
            f"repayment must be one number, or one for each of the {periods} periods, "
            f"but it has {len(shares)}"
        )
    return shares


def _checked_diversion(diversion: object) -> Diversion | None:
    if diversion is None:
        return None
    given = checks.instance("diversion", diversion, Diversion)
    return Diversion(_trigger("diversion.oc", given.oc), _fraction("diversion.share", given.share))


def _amount(name: str, value: object) -> float:
    return checks.number(name, value, 0, _LARGEST_AMOUNT, open_low=True)


def _fraction(name: str, value: object) -> float:
    try:
        return checks.number(name, value, 0, 1)
    except ValueError:
        checks.refuse(name, value, "a fraction from 0 to 1, such as 0.035 for 3.5%")


def _trigger(name: str, value: object) -> float:
    try:
        return checks.number(name, value, 0, _HIGHEST_TRIGGER, open_low=True)
    except ValueError:
        checks.refuse(
            name, value, f"a ratio above 0 and at most {_HIGHEST_TRIGGER:g}, such as 1.25 for 125%"
        )


def _text(name: str, value: object, longest: int) -> str:
    text = unicodedata.normalize("NFC", " ".join(str(value).split()))
    has_controls = any(unicodedata.category(each) in ("Cc", "Cs") for each in text)
    if not isinstance(value, str) or len(text) > longest or has_controls:
        checks.refuse(name, value, f"printable text of at most {longest} characters")
    return text
