"""The Cash CDO page's settings. A visitor's own deal is packed into the address."""

import base64
import json
import zlib
from dataclasses import dataclass, replace
from functools import lru_cache

from cdodash.dashboard.state.common_fields import CORRELATION, RECOVERY
from cdodash.dashboard.state.fields import Choice, Field, Number, Reference, field
from cdodash.dashboard.state.shared import Shared
from cdodash.dashboard.ui.controls import Hint, Option
from cdodash.instruments.deal import MAX_NOTES
from cdodash.instruments.pool import Pool
from cdodash.pricing.cash import comparison
from cdodash.pricing.cash.deal import Deal
from cdodash.pricing.cash.rates import Rates, with_volatility
from cdodash.readers import deals
from cdodash.storage import catalog

YOURS, IDENTICAL, ALL = "yours", "identical", "all"
VIEWS = {"flows": "Cash flows", "correlation": "Correlation", "rates": "Rates", "deal": "Edit deal"}


def packed(deal: Deal) -> str:
    text = json.dumps(deal.to_dict(), separators=(",", ":"))
    return base64.urlsafe_b64encode(zlib.compress(text.encode(), 9)).decode().rstrip("=")


@lru_cache(maxsize=64)
def unpacked(text: str) -> Deal:
    try:
        content = zlib.decompressobj().decompress(
            base64.urlsafe_b64decode(text + "=="), deals.MAX_BYTES
        )
    except zlib.error:
        raise ValueError("the deal in the address is damaged") from None
    return deals.deal_from_bytes(content, "the address")


@dataclass(frozen=True)
class PackedDeal(Field):
    @property
    def allowed(self) -> str:
        return "a whole deal, as this page writes it"

    def read(self, name: str, sent: object) -> str:
        try:
            unpacked(sent if isinstance(sent, str) else "")
        except ValueError:
            self.refuse(name, sent)
        return str(sent)


def _find_pool(key: str) -> object:
    return key == IDENTICAL or catalog.pool(key)


@dataclass(frozen=True)
class Cash(Shared):
    deal: str = field(
        Choice(
            "Deal",
            "example-clo",
            {key: deals.example(key).name for key in deals.EXAMPLES} | {YOURS: "Your deal"},
            term="cash-cdo",
            help="A pool of loans, the notes that it backs, and the rules that share out its cash.",
        )
    )
    terms: str | None = field(PackedDeal("Your deal", None))
    view: str = field(Choice("View", "flows", VIEWS))
    cadr: float = field(
        Number(
            "Default rate",
            0.04,
            0,
            0.99,
            reach=(0, 0.25),
            unit="%",
            digits=1,
            term="cadr",
            help="The share of the pool that defaults each year. Under Correlation it is the "
            "average, and defaults come at random.",
        )
    )
    recovery: float | None = field(
        RECOVERY,
        high=1,
        auto="deal's",
        resets=("deal", "terms"),
        help="The share of a defaulted loan that is recovered. It is the deal's until you move it.",
    )
    rho: float = field(CORRELATION, default=0.3)
    rate: float = field(
        Number(
            "Interest rate",
            0.04,
            0,
            0.3,
            reach=(0, 0.12),
            unit="%",
            digits=1,
            help="A flat, continuously compounded rate. It sets floating coupons, and discounts.",
        )
    )
    rate_vol: float = field(
        Number(
            "Rate volatility",
            0.0,
            0,
            1,
            reach=(0, 0.6),
            unit="%",
            term="short-rate-tree",
            help="Above zero, rates follow a Black-Derman-Toy tree, and figures are means over "
            "its paths.",
        )
    )
    pool: str = field(
        Reference(
            "Pool",
            IDENTICAL,
            _find_pool,
            help="Identical loans, or a list of names whose hazard rates are scaled to the "
            "default rate.",
        )
    )
    names: int = field(
        Number(
            "Names",
            100,
            1,
            1000,
            reach=(10, 500),
            whole=True,
            log=True,
            help="The number of equal loans. Fewer make losses lumpier.",
        )
    )
    payments: str = field(
        Choice("Payments", "interest", {"interest": "Interest", "principal": "Principal"})
    )
    test: str = field(Choice("Test", "oc", {"oc": "Par (OC)", "ic": "Interest (IC)"}))
    measure: str = field(Choice("Measure", "value", {"value": "Value", "loss": "Expected loss"}))
    focus: str = field(
        Choice(
            "Class",
            ALL,
            {ALL: "All classes"} | {str(n): str(n) for n in range(1, MAX_NOTES + 2)},
            resets=("deal", "terms"),
            help="Draw every class, or one at full size.",
        )
    )
    paths: int = field(
        Number(
            "Paths",
            100_000,
            1000,
            5_000_000,
            whole=True,
            log=True,
            help="Paths for each model. Four times as many halve the standard error.",
        )
    )

    def written_deal(self) -> Deal:
        """The deal as its file has it."""
        if self.deal != YOURS:
            return deals.example(self.deal)
        if self.terms is None:
            raise ValueError("There is no deal of yours yet. Edit an example, or drop a file")
        return unpacked(self.terms)

    def chosen_deal(self) -> Deal:
        """The deal at the slider's recovery."""
        deal = self.written_deal()
        if self.recovery is None:
            return deal
        return replace(deal, pool=replace(deal.pool, recovery=self.recovery))

    def chosen_rates(self) -> Rates:
        return rates_for(self.written_deal(), self.rate, self.rate_vol)

    def chosen_pool(self) -> Pool:
        if self.pool == IDENTICAL:
            return comparison.homogeneous_pool(self.cadr, self.names)
        years = float(self.written_deal().times[-1])
        return comparison.at_default_rate(catalog.pool(self.pool).pool(self.rate), self.cadr, years)

    def chosen_classes(self) -> list[int]:
        """The positions of the classes to draw. An equity of size zero has no figures."""
        every = [j for j, size in enumerate(self.written_deal().sizes) if size]
        return [j for j in every if str(j + 1) == self.focus] or every

    def data_ids(self) -> list[str]:
        return [self.pool] if self.view == "correlation" and self.pool != IDENTICAL else []

    def other_sources(self) -> list[tuple[str, str]]:
        deal = self.written_deal()
        return [(deal.name or "Deal", deal.source or "Your own deal.")]

    def other_assumptions(self) -> list[tuple[str, str]]:
        left_out = "No acceleration, calls, CCC haircuts or swaps. Principal never covers interest."
        return [("Deal terms", json.dumps(self.chosen_deal().to_dict())), ("Waterfall", left_out)]

    def conflicts(self) -> dict[str, str]:
        lost = self.deal == YOURS and self.terms is None
        message = "Deal (deal) is yours, but the address does not hold its terms"
        return super().conflicts() | ({"deal": message} if lost else {})

    def hints(self) -> dict[str, Hint]:
        deal = self.written_deal()
        choices = [Option(key, deals.example(key).name) for key in deals.EXAMPLES]
        if self.terms:
            choices.append(Option(YOURS, f"Yours: {unpacked(self.terms).name or 'unnamed'}"))
        classes = [
            Option(str(j + 1), deal.classes[j]) for j in range(len(deal.classes)) if deal.sizes[j]
        ]
        pools = [Option(entry.id, entry.name) for entry in catalog.pool_entries()]
        return super().hints() | {
            "deal": Hint(options=choices, note=deal.source),
            "recovery": Hint(value=deal.pool.recovery),
            "focus": Hint(value=ALL, options=[Option(ALL, "All classes"), *classes]),
            "pool": Hint(options=[Option(IDENTICAL, "Identical loans"), *pools]),
            "names": Hint(dim="" if self.pool == IDENTICAL else "The list sets this"),
        }


rates_for = lru_cache(maxsize=16)(with_volatility)
