"""The Price page's table of state: the trade's terms, and the settings of each section."""

from dataclasses import dataclass

from cdodash import checks
from cdodash.dashboard.pages.price import cached_inputs, pools
from cdodash.dashboard.pages.price.terms import Terms
from cdodash.dashboard.state.common_fields import CORRELATION
from cdodash.dashboard.state.fields import Choice, Flag, Number, Reference, field
from cdodash.dashboard.ui.controls import Hint
from cdodash.instruments.pool import Pool
from cdodash.risk import thin_tranches
from cdodash.risk.simulation_checks import Dependence
from cdodash.risk.trade import USUAL_BASKET, Trade

VIEWS = {
    "overview": "Overview",
    "thin": "Thin tranches",
    "bespoke": "Bespoke pool",
    "risk": "Risk",
    "names": "By name",
    "curves": "Hazard curves",
    "baskets": "Baskets",
    "simulation": "Simulation",
}
COPULA_LABELS = {
    "model": "The model of the skew",
    "t": "Student t copula",
    "two_factor": "Two Gaussian factors",
    "sectors": "Sectors, in the model of the skew",
    "loadings": "A loading for each name",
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
            help="The basket holds this many of the pool's first names.",
        )
    )
    weighted: bool = field(
        Flag(
            "The list's notionals",
            False,
            help="Pay each name's own notional from the list, in place of equal ones. The spread "
            "is then on their mean.",
        )
    )
    credit: int = field(
        Number(
            "Name in the list",
            1,
            1,
            checks.MAX_NAMES,
            whole=True,
            help="Whose curves to draw beside the index's, by its place in the list of names.",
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
        help="One correlation for all pairs of names. With two factors or sectors, it holds "
        "within each half or sector.",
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
            help="The model and the loadings have a formula to check. The others have none here, "
            "and are shown beside one factor at their mean correlation.",
        )
    )
    between: float = field(
        Number(
            "Between the groups",
            0.1,
            -1,
            1,
            unit="%",
            reach=(-0.5, 1),
            help="The correlation of two names in different halves, or different sectors.",
        )
    )
    sectors: int = field(
        Number(
            "Sectors",
            5,
            1,
            _LARGEST_BASKET,
            whole=True,
            reach=(1, 25),
            help="The list is cut into this many equal sectors, each with a factor of its own.",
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
    loadings: str | None = field(Reference("Loadings", None, cached_inputs.loadings))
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
        loadings = cached_inputs.loadings(self.loadings) if self.loadings else None
        terms = self.rho, self.between, self.dof, matrix, self.sectors, loadings
        return Dependence(self.copula, *terms)

    def basket(self, trade: Trade) -> Pool:
        return trade.basket(self.size, trade.listed_notionals(self.size) if self.weighted else None)

    def hints(self) -> dict[str, Hint]:
        market = self.chosen_market()
        dispersed = self.dispersed and pools.names_of(self.chosen_constituents())
        listed = self.bespoke_names() or dispersed or market.constituents
        names = listed.names if listed else ()
        most = len(names) or market.survivors or USUAL_BASKET
        no_list = "" if names else "Choose a list of names as the pool to use this"
        return super().hints() | {
            "size": Hint(value=min(USUAL_BASKET, most)),
            "weighted": Hint(dim=no_list),
            "credit": Hint(reach=(1, max(len(names), 2)), dim=no_list),
        }
