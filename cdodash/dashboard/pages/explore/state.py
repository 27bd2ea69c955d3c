"""Explore's table of state, and the pool and market that it describes."""

from dataclasses import dataclass, replace

from cdodash import checks
from cdodash.calibration.market import Market
from cdodash.dashboard.state.common_fields import (
    CORRELATION,
    HISTORY,
    INDEX_SPREAD,
    RECOVERY,
    SURFACE,
)
from cdodash.dashboard.state.fields import Choice, Flag, Number, field
from cdodash.dashboard.state.shared import Shared
from cdodash.dashboard.ui.controls import Hint, Option
from cdodash.instruments.curves import DiscountCurve
from cdodash.instruments.pool import Pool
from cdodash.plotting import formats
from cdodash.plotting.labels import surface_label
from cdodash.pricing.cds import index_spread
from cdodash.storage import catalog
from cdodash.storage.entries import SurfaceEntry

_STANDARD_NAMES = 125


@dataclass(frozen=True)
class Explore(Shared):
    rho: float = field(CORRELATION, reach=(0, 0.99))
    hazard: float | None = field(
        Number(
            "Hazard rate",
            None,
            0.0005,
            0.15,
            unit="%",
            log=True,
            digits=2,
            auto="market",
            resets=("market",),
            term="hazard-rate",
            help="Each name's rate of default a year. Choosing a market sets it from the index.",
        )
    )
    recovery: float | None = field(
        RECOVERY,
        auto="market",
        resets=("market",),
        help="The market's convention. It ties the hazard rate to the index spread, and sets the "
        "LGD that base correlations are quoted at.",
    )
    index: float | None = field(
        INDEX_SPREAD, label="Quoted index", log=True, auto="market", resets=("market",)
    )
    names: int | None = field(
        Number(
            "Names",
            None,
            1,
            checks.MAX_NAMES,
            whole=True,
            log=True,
            auto="market",
            resets=("market",),
            help="The number of equal names in the pool.",
        )
    )
    large: bool | None = field(
        Flag(
            "Large-pool limit",
            None,
            resets=("market",),
            term="large-pool",
            help="Infinitely many names, so that the common factor alone decides the loss.",
        )
    )
    maturity: float | None = field(
        Number(
            "Maturity",
            None,
            0.25,
            checks.MAX_YEARS,
            unit="Y",
            step=0.25,
            digits=2,
            auto="market",
            resets=("market",),
            help="The life of the tranches that the sliders price. The quotes keep their own.",
        )
    )
    rate: float | None = field(
        Number(
            "Interest rate",
            None,
            -0.05,
            0.25,
            reach=(-0.02, 0.12),
            unit="%",
            step=0.001,
            digits=2,
            auto="market",
            resets=("market",),
            help="The flat discount rate, continuously compounded.",
        )
    )
    show: str = field(
        Choice(
            "Distribution of",
            "loss",
            {"loss": "Loss", "recovery": "Recovery"},
            help="What the pool loses on its defaults, or what it recovers from them.",
        )
    )
    log: bool = field(Flag("Log scale", True, help="A log scale shows the rare, large losses."))
    horizon: float | None = field(
        Number(
            "Horizon",
            None,
            0.25,
            checks.MAX_YEARS,
            unit="Y",
            step=0.25,
            auto="maturity",
            help="The date of the distribution and the risk figures. It follows the maturity "
            "until you move it.",
        )
    )
    history: str | None = field(HISTORY)
    surface: str | None = field(
        SURFACE,
        label="Model",
        help="The stored calibration to draw. The History page stores new ones.",
    )

    def chosen_market(self) -> Market:
        market = super().chosen_market()
        return market if self.index is None else replace(market, index_spread=self.index)

    def what_if(self) -> str:
        """Words that keep a moved index from being read as the market's."""
        if self.index is None:
            return ""
        moved, quoted = map(
            formats.basis_points, (self.index, super().chosen_market().index_spread)
        )
        return f"A what-if: the index is at {moved}, not its quoted {quoted}."

    def chosen_recovery(self) -> float:
        return self.chosen_market().recovery if self.recovery is None else self.recovery

    def quoted_market(self) -> Market:
        """The quotes, read by the conventions on the sliders."""
        market = self.chosen_market()
        large = market.names is None if self.large is None else self.large
        return replace(
            market,
            recovery=self.chosen_recovery(),
            names=None if large else self.names or market.names or _STANDARD_NAMES,
            rate=market.rate if self.rate is None else self.rate,
        )

    def priced_market(self) -> Market:
        """The market's tranches, at the maturity on the slider."""
        market = self.quoted_market()
        if self.maturity is None:
            return market
        return replace(market, tenor=self.maturity, maturity=None, payment_times=None)

    def chosen_hazard(self) -> float:
        return self.chosen_market().hazard if self.hazard is None else self.hazard

    def pool(self) -> Pool:
        market = self.quoted_market()
        return Pool(self.chosen_hazard(), market.recovery, market.names, lgd=self.chosen_lgd())

    def spread(self) -> float:
        market = self.priced_market()
        return index_spread(self.chosen_hazard(), market.recovery, market.schedule, market.rate)

    def chosen_horizon(self) -> float:
        return self.horizon or min(self.priced_market().schedule.maturity, checks.MAX_YEARS)

    def chosen_history(self) -> str:
        return self.history or catalog.history_of(self.market)

    def chosen_surface(self) -> SurfaceEntry | None:
        """The history's surface by the chosen method, or its first if it has none by that one."""
        entries = catalog.surface_entries(self.chosen_history())
        return min(entries, key=lambda entry: entry.method != self.surface, default=None)

    def hints(self) -> dict[str, Hint]:
        market, surface = self.priced_market(), self.chosen_surface()
        is_curve = isinstance(market.rate, DiscountCurve)
        stored = catalog.surface_entries(self.chosen_history())
        return super().hints() | {
            "hazard": Hint(
                value=self.chosen_hazard(),
                note=f"Index spread {formats.basis_points(self.spread())}",
            ),
            "recovery": Hint(value=market.recovery),
            "index": Hint(value=market.index_spread),
            "names": Hint(
                value=market.names or _STANDARD_NAMES,
                dim="" if market.names else "The large pool has no number of names",
            ),
            "large": Hint(value=market.names is None),
            "maturity": Hint(value=market.schedule.maturity),
            "rate": Hint(note="The market's own curve") if is_curve else Hint(value=market.rate),
            "horizon": Hint(value=self.chosen_horizon()),
            "history": Hint(value=self.chosen_history()),
            "surface": Hint(
                value=surface and surface.method,
                options=[Option(entry.method, surface_label(entry)) for entry in stored],
            ),
        }
