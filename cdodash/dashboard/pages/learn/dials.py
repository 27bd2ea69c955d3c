"""What a lesson's chart depends on. A lesson's file gives the values that it starts from."""

import datetime as dt
from dataclasses import dataclass

from cdodash import checks
from cdodash.calibration.market import Market
from cdodash.dashboard.fields import Flag, Number, Reference, field
from cdodash.dashboard.state import State
from cdodash.storage import catalog

_MOST_TRANCHES = 50


def _date(text: str) -> dt.date:
    return checks.day("date", text)


def _position(text: str) -> None:
    if not (text.isascii() and text.isdigit() and 1 <= int(text) <= _MOST_TRANCHES):
        raise ValueError(text)


@dataclass(frozen=True)
class Dials(State):
    """No name here is one of `Shared`'s but the market, so a lesson moves no other page."""

    market: str = field(Reference("Market", catalog.DEFAULT_MARKET, catalog.market))
    surface: str = field(Reference("Surface", catalog.DEFAULT_SURFACE, catalog.surface))
    rho: float = field(
        Number(
            "Correlation",
            0.3,
            0,
            0.99,
            unit="%",
            term="correlation",
            help="How much the names' fortunes depend on one common factor.",
        )
    )
    tranche: str = field(
        Reference(
            "Tranche",
            "1",
            _position,
            term="tranche",
            help="The tranche whose quote is being matched.",
        )
    )
    gamma_a: float = field(
        Number(
            "Gamma parameter",
            1.0,
            0.2,
            20,
            log=True,
            digits=2,
            term="shifted-gamma",
            help="Small values make sudden crashes likely; large ones approach the Gaussian.",
        )
    )
    nig_alpha: float = field(
        Number(
            "NIG α",
            1.0,
            0.2,
            20,
            log=True,
            digits=2,
            term="nig",
            help="Small values give heavy tails; large ones approach the Gaussian. β stays at 0.",
        )
    )
    volatility: float = field(
        Number(
            "LGD volatility",
            0.2,
            0,
            0.4,
            unit="%",
            term="lgd",
            help="The standard deviation of the loss given default, around 1 − recovery.",
        )
    )
    index: float = field(
        Number(
            "Index spread",
            0.018,
            0.001,
            0.1,
            reach=(0.009, 0.025),
            unit="bp",
            term="index-spread",
            help="A what-if: the index moves, and the tranche quotes stay where they were.",
        )
    )
    floor: float = field(
        Number(
            "Recovery floor",
            0.0,
            0,
            0.4,
            unit="%",
            term="markdown-recovery",
            help="The recovery in the worst states. At the market's recovery, nothing is marked "
            "down.",
        )
    )
    date: str = field(
        Reference(
            "Date",
            "2007-01-31",
            _date,
            term="origin",
            help="The date drawn in bold. Numbered dates are the stops of the tour.",
        )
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
        return _date(self.date)
