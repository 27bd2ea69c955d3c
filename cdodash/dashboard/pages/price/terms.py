"""The settings that define the trade, which every section of the page follows."""

from dataclasses import dataclass

from cdodash import checks
from cdodash.calibration.constituents import Constituents
from cdodash.calibration.market import Market
from cdodash.dashboard.pages.price import pools
from cdodash.dashboard.state.fields import Choice, Flag, Number, Reference, field
from cdodash.dashboard.state.shared import SHAPES, Shared
from cdodash.dashboard.ui.controls import Hint
from cdodash.instruments.contracts import Tranche
from cdodash.plotting.formats import counted
from cdodash.plotting.labels import MODEL_LABELS
from cdodash.risk.trade import Trade, identical_names
from cdodash.storage import catalog

MILLION = 1e6
MAPPING_LABELS = {"none": "None", "atm": "ATM", "tlp": "TLP"}
INTERPOLATION_LABELS = {"linear": "Linear", "expected_loss": "Expected loss"}
_ADD_YOURS = "Add your own names under Bespoke pool."


def _strike(label: str, default: float, help: str) -> Number:
    return Number(
        label,
        default,
        0,
        1,
        unit="%",
        digits=1,
        reach=(0, 0.35),
        step=0.005,
        help=help,
        term="tranche",
    )


@dataclass(frozen=True)
class Terms(Shared):
    attach: float = field(
        _strike("Attachment", 0.04, "The pool's loss at which the tranche starts to lose.")
    )
    detach: float = field(
        _strike("Detachment", 0.08, "The pool's loss at which the tranche is wiped out.")
    )
    maturity: float | None = field(
        Number(
            "Maturity",
            None,
            0.01,
            checks.MAX_YEARS,
            unit="Y",
            digits=2,
            auto="index's",
            resets=("market",),
            help="Left empty, it is the index's. On a standard contract it is a tenor of the same "
            "series, priced between the quoted tenors' skews. Otherwise it is years from today.",
        )
    )
    side: str = field(
        Choice(
            "Side",
            "buy",
            {"buy": "Buy protection", "sell": "Sell protection"},
            help="The protection buyer pays the coupon and receives the tranche's losses.",
        )
    )
    notional: float = field(
        Number(
            "Notional",
            10,
            0.001,
            100_000,
            unit="m",
            help="The position's original size, before any defaults, in millions of any currency.",
        )
    )
    coupon: float | None = field(
        Number(
            "Coupon",
            None,
            0,
            1,
            unit="bp",
            auto="par or quoted",
            help="The running spread. Left empty, it is the tranche's quoted coupon if it trades "
            "upfront, and otherwise its fair spread.",
        )
    )
    pool: str = field(
        Reference(
            "Pool",
            pools.INDEX,
            pools.find,
            term="bespoke",
            help="The names that the tranche is written on: the index, or a bespoke pool.",
        )
    )
    spread: float = field(
        Number(
            "Each name's spread",
            0.015,
            0.0001,
            0.5,
            unit="bp",
            log=True,
            reach=(0.001, 0.1),
            help="The default-swap spread of every name in the pool.",
        )
    )
    names: int = field(
        Number("Names", 125, 1, checks.MAX_NAMES, whole=True, help="How many names the pool has.")
    )
    curve: str = field(
        Choice(
            "Model of the skew",
            "gaussian",
            MODEL_LABELS,
            term="base-correlation",
            help="The model in which the quotes are turned into base correlations, and the "
            "tranche is priced.",
        )
    )
    interpolation: str = field(
        Choice(
            "Interpolation",
            "linear",
            INTERPOLATION_LABELS,
            term="interpolation",
            help="Between quoted strikes, desks draw a straight line through base correlation, "
            "which can give arbitrage. Interpolating expected loss adds none.",
        )
    )
    mapping: str = field(
        Choice(
            "Mapping",
            "tlp",
            MAPPING_LABELS,
            term="mapping",
            help="Which index strike lends its correlation to a bespoke strike: the same one, the "
            "same multiple of expected loss (ATM), or the same share of it (TLP).",
        )
    )
    constituents: str | None = field(
        Reference(
            "Index's names",
            None,
            pools.names_of,
            help="A list to stand for the index's constituents. It is scaled to the index spread.",
        )
    )
    dispersed: bool = field(
        Flag(
            "Price off this skew",
            False,
            help="Calibrate the index on these names, and not on identical names, for "
            "every price on this page.",
        )
    )

    def trade(self) -> Trade:
        if self.detach <= self.attach:
            raise ValueError(self._crossed())
        market = self.chosen_market()
        return Trade(
            market,
            self.model(self.curve),
            Tranche(self.attach, self.detach, self.maturity or market.schedule),
            lgd=self.chosen_lgd(),
            names=self.bespoke_names(),
            constituents=pools.names_of(self.chosen_constituents()) if self.dispersed else None,
            tenors=self.other_tenors(),
            mapping=self.mapping,
            interpolation=self.interpolation,
            notional=self.notional * MILLION,
            coupon=self.coupon,
            side=self.side,
        )

    def other_tenors(self) -> tuple[Market, ...]:
        """The markets whose skews a maturity of one's own may be read off."""
        shares_curve = self.maturity and self.chosen_market().index_curve
        return catalog.tenors_of(self.market) if shares_curve else ()

    def chosen_constituents(self) -> str:
        return self.constituents or pools.bundled_list(self.chosen_market().index)

    def bespoke_names(self) -> Constituents | None:
        if self.pool == pools.IDENTICAL:
            return identical_names(self.chosen_market(), self.spread, self.names)
        return pools.names_of(self.pool) if pools.is_list(self.pool) else None

    def pool_label(self) -> str:
        if self.pool == pools.IDENTICAL:
            return f"{counted(self.names, 'identical name')} at {1e4 * self.spread:,g} bp"
        market = self.chosen_market()
        return pools.entry_of(self.pool).name if pools.is_list(self.pool) else market.index

    def compared(self) -> list[str]:
        """The models to show side by side, which include the one that prices."""
        return [key for key in MODEL_LABELS if key in (*self.models, self.curve)]

    def conflicts(self) -> dict[str, str]:
        found = super().conflicts()
        if self.detach <= self.attach:
            if self.detach != Terms.detach:
                found["detach"] = self._crossed()
            if self.attach >= Terms.detach:
                found["attach"] = "Attachment (attach) must be below the detachment"
        return found

    def hints(self) -> dict[str, Hint]:
        found, market = super().hints(), self.chosen_market()
        for name in SHAPES[self.curve]:
            found[name] = Hint(reach=found[name].reach)
        not_identical = (
            "" if self.pool == pools.IDENTICAL else "Only a pool of identical names uses this"
        )
        in_use, is_index = (self.pool, self.chosen_constituents()), self.pool == pools.INDEX
        return found | {
            "maturity": Hint(
                value=market.tenor if market.is_standard else market.schedule.maturity
            ),
            "pool": Hint(options=pools.options(*in_use), note=_ADD_YOURS if is_index else ""),
            "constituents": Hint(self.chosen_constituents(), options=pools.list_options(*in_use)),
            "spread": Hint(dim=not_identical),
            "names": Hint(dim=not_identical),
            "mapping": Hint(dim="The index needs no mapping" if is_index else ""),
        }

    def _crossed(self) -> str:
        return (
            f"The strikes are crossed: the detachment, {100 * self.detach:g}%, must be above the "
            f"attachment, {100 * self.attach:g}%"
        )
