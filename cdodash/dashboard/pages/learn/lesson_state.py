"""What a lesson's chart depends on. A lesson's file gives the values that it starts from."""

import datetime as dt
from dataclasses import dataclass

from cdodash import checks
from cdodash.calibration.market import Market
from cdodash.dashboard.state.codec import State, fields_of
from cdodash.dashboard.state.common_fields import CORRELATION, DATE, INDEX_SPREAD, TRANCHE, day
from cdodash.dashboard.state.fields import Flag, Number, Reference, field
from cdodash.dashboard.state.shared import Shared
from cdodash.storage import catalog

_SHARED = fields_of(Shared)
_ON_THE_SLIDER = {"low": 0.2, "high": 20, "reach": None}


@dataclass(frozen=True)
class LessonState(State):
    """No name here is one of `Shared`'s but the market, so a lesson moves no other page."""

    market: str = field(_SHARED["market"])
    surface: str = field(Reference("Surface", catalog.DEFAULT_SURFACE, catalog.surface))
    rho: float = field(
        CORRELATION,
        default=0.3,
        high=0.99,
        help="How much the names' fortunes depend on one common factor.",
    )
    tranche: str = field(
        TRANCHE, default="1", term="tranche", help="The tranche whose quote is being matched."
    )
    gamma_a: float = field(_SHARED["a"], **_ON_THE_SLIDER)
    nig_alpha: float = field(_SHARED["alpha"], **_ON_THE_SLIDER)
    volatility: float = field(
        _SHARED["lgd_vol"],
        default=0.2,
        high=0.4,
        help="The standard deviation of the loss given default, around 1 − recovery.",
    )
    index: float = field(INDEX_SPREAD, default=0.018, reach=(0.009, 0.025))
    floor: float = field(
        _SHARED["lgd_floor"],
        high=0.4,
        help="The recovery in the worst states. At the market's recovery, nothing is marked down.",
    )
    date: str = field(
        DATE,
        default="2007-01-31",
        term="origin",
        help="The date that the chart shows. In a tour, the numbered dates are its stops.",
    )
    flat: bool = field(Flag("Heat map", False, help="The same numbers, seen from above."))
    names: int = field(
        Number(
            "Names",
            10,
            1,
            checks.MAX_NAMES,
            reach=(10, checks.MAX_NAMES),
            whole=True,
            log=True,
            term="large-pool",
            help="The number of equal loans in the pool.",
        )
    )
    answer: bool = field(Flag("Show the answer", False))

    def chosen_market(self) -> Market:
        return catalog.market(self.market)

    def chosen_date(self) -> dt.date:
        return day(self.date)
