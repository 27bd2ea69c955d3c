"""Explore's settings: each one's label, range and help."""

from dataclasses import dataclass

from cdodash import checks
from cdodash.dashboard.state.common_fields import CORRELATION, HISTORY, INDEX_SPREAD, RECOVERY
from cdodash.dashboard.state.fields import Choice, Flag, Number, Reference, field
from cdodash.dashboard.state.shared import Shared
from cdodash.models.catalog import MODELS
from cdodash.storage import catalog


def _check_surface(key: str) -> None:
    if key not in MODELS:
        catalog.known_method(key)


@dataclass(frozen=True)
class ExploreSettings(Shared):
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
    defaults: int | None = field(
        Number(
            "Defaults so far",
            None,
            0,
            checks.MAX_NAMES - 1,
            whole=True,
            auto="market",
            resets=("market",),
            help="Names that have already defaulted, each new one at the recovery on its slider. "
            "They eat the lowest tranche. The quotes keep the market's own.",
        )
    )
    hold_spread: bool = field(
        Flag(
            "Hold the index spread",
            False,
            term="index-spread",
            help="A beta LGD changes what the pool expects to lose. This scales each model's "
            "hazard rate to undo that, so that only the shape of the losses changes.",
        )
    )
    show: str = field(
        Choice(
            "Chart",
            "loss",
            {"loss": "Loss", "tail": "Tail", "recovery": "Recovery", "factor": "By factor"},
            help="The chance of each loss; the chance of a loss greater than each; the chance of "
            "each amount recovered; or each LGD law's recovery against the common factor.",
        )
    )
    log: bool = field(Flag("Log", True, help="A log scale shows the rare, large losses."))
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
    dates: str = field(
        Choice("Dates", "crisis", {"crisis": "The crisis", "quoted": "Every quoted date"})
    )
    surface: str | None = field(
        Reference(
            "Model",
            None,
            _check_surface,
            help="A model, which follows the sliders, or a calibration stored on the History "
            "page. Until you choose, it is the model whose shape you have moved.",
        )
    )
