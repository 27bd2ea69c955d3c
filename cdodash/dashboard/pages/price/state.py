"""The Price page's table of state: the deal's terms, and the settings of each section."""

from dataclasses import dataclass

from cdodash.dashboard.pages.price import cached_inputs
from cdodash.dashboard.pages.price.terms import Terms
from cdodash.dashboard.state.common_fields import CORRELATION
from cdodash.dashboard.state.fields import Choice, Flag, Number, Reference, field
from cdodash.dashboard.ui.controls import Hint
from cdodash.risk import thin_tranches
from cdodash.risk.simulation_checks import Dependence
from cdodash.risk.trade import USUAL_BASKET

VIEWS = {
    "overview": "Overview",
    "thin": "Thin tranches",
    "bespoke": "Bespoke pool",
    "risk": "Risk",
    "names": "By name",
    "baskets": "Baskets",
    "simulation": "Simulation",
}
COPULA_LABELS = {
    "model": "The model of the skew",
    "t": "Student t copula",
    "two_factor": "Two factors",
    "matrix": "A correlation matrix",
}
FEWEST_PATHS = 1000
MOST_PATHS = 2_000_000
MOST_SEEDS = 999_999
_LARGEST_BASKET = 125


@dataclass(frozen=True)
class Price(Terms):
    view: str = field(Choice("Section", "overview", VIEWS))
    width: float = field(
        Number(
            "Width",
            0.01,
            thin_tranches.THINNEST,
            thin_tranches.WIDEST,
            unit="%",
            digits=2,
            step=0.0025,
            help="The width of each thin tranche.",
        )
    )
    hedged: bool = field(
        Flag(
            "Hedged with the index",
            False,
            help="Add today's index hedge, held unchanged.",
            term="delta",
        )
    )
    size: int | None = field(
        Number(
            "Basket names",
            None,
            1,
            _LARGEST_BASKET,
            whole=True,
            reach=(2, 25),
            auto="usual",
            help="The basket holds this many of the pool's first names, equally weighted.",
        )
    )
    nth: int = field(
        Number(
            "Pays on default",
            2,
            1,
            _LARGEST_BASKET,
            whole=True,
            reach=(1, 10),
            term="nth-to-default",
            help="The basket pays the loss on this default, and then ends.",
        )
    )
    rho: float = field(
        CORRELATION,
        default=0.3,
        help="One correlation for all pairs of names. With two factors, it holds within each half "
        "of the list.",
    )
    contract: str = field(
        Choice(
            "Contract",
            "tranche",
            {"tranche": "The tranche", "basket": "The basket"},
            help="Simulate the tranche above, or an nth-to-default basket on its first names.",
        )
    )
    copula: str = field(
        Choice(
            "Dependence",
            "model",
            COPULA_LABELS,
            help="The model has a formula to check. The others have none here, and are shown "
            "beside the one-factor Gaussian.",
        )
    )
    between: float = field(
        Number(
            "Between the halves",
            0.1,
            -1,
            1,
            unit="%",
            reach=(-0.5, 1),
            help="The correlation of a name in the first half of the list with one in the second.",
        )
    )
    dof: float = field(
        Number(
            "Degrees of freedom",
            5,
            1,
            1000,
            log=True,
            digits=1,
            reach=(2, 100),
            help="Few make names default together more often. Many approach the Gaussian.",
        )
    )
    matrix: str | None = field(Reference("Correlation matrix", None, cached_inputs.matrix))
    paths: int = field(
        Number(
            "Paths",
            50_000,
            FEWEST_PATHS,
            MOST_PATHS,
            whole=True,
            log=True,
            help="Four times the paths halve the standard error.",
        )
    )
    seed: int | None = field(
        Number(
            "Seed",
            None,
            0,
            MOST_SEEDS,
            whole=True,
            auto="not run",
            help="The same seed gives the same paths. The button takes the next one.",
        )
    )

    def dependence(self) -> Dependence:
        matrix = (
            cached_inputs.matrix(self.matrix) if self.matrix and self.copula == "matrix" else None
        )
        return Dependence(self.copula, self.rho, self.between, self.dof, matrix)

    def hints(self) -> dict[str, Hint]:
        names = self.bespoke_names()
        most = len(names.names) if names else self.chosen_market().names
        return super().hints() | {"size": Hint(value=min(USUAL_BASKET, most or USUAL_BASKET))}
