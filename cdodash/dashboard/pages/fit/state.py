"""Fit's table of state, and the fits that it asks for."""

from dataclasses import dataclass, replace
from typing import Any

from cdodash.calibration.fitting.batch import Recipe
from cdodash.calibration.fitting.fit import OBJECTIVES
from cdodash.dashboard.state.common_fields import CORRELATION, HISTORY, TRANCHE
from cdodash.dashboard.state.fields import Choice, Flag, field
from cdodash.dashboard.state.shared import SHAPES, Shared
from cdodash.dashboard.ui.controls import Hint, Option
from cdodash.models.lgd import FactorBetaLGD, MarkdownLGD
from cdodash.storage import catalog

HOLDABLE = ("rho", "a", "alpha", "beta", "nu")
_QUICK_NAMES = 250
_QUICK_YEARS = 11


def _hold(symbol: str) -> Any:
    text = f"Keep {symbol} at the value on its slider, and fit the other parameters around it."
    return field(Flag(f"Hold {symbol}", False, help=text))


@dataclass(frozen=True)
class FitState(Shared):
    objective: str = field(
        Choice(
            "Aim for",
            "rms",
            OBJECTIVES,
            term="fit-error",
            help="The smallest relative errors over all tranches; the same with the equity "
            "tranche matched exactly; or the shape whose base correlations differ least.",
        )
    )
    rho: float = field(CORRELATION, help="The one correlation that every model is held to.")
    hold_rho: bool = _hold("ρ")
    hold_a: bool = _hold("a")
    hold_alpha: bool = _hold("α")
    hold_beta: bool = _hold("β")
    hold_nu: bool = _hold("ν")
    tranche: str | None = field(
        TRANCHE, resets=("market",), help="The tranche whose price is drawn against correlation."
    )
    history: str | None = field(HISTORY)

    def recipe(self, key: str) -> Recipe:
        values = vars(self) | self.limited()
        names = SHAPES[key] if self.objective == "equity" else ("rho", *SHAPES[key])
        fixed = {name: values[name] for name in names if values[f"hold_{name}"]}
        return Recipe(key, self.chosen_lgd(), self.objective, fixed)

    def is_slow(self) -> bool:
        """Whether the fits take too long to keep a server's thread for."""
        market = self.chosen_market()
        return (
            self.objective == "flatness"
            or isinstance(self.chosen_lgd(), FactorBetaLGD | MarkdownLGD)
            or not (market.names and market.names <= _QUICK_NAMES)
            or market.schedule.maturity > _QUICK_YEARS
        )

    def chosen_tranche(self) -> int:
        """Its position among the quotes. By default the third, which often has two roots."""
        count = len(self.chosen_market().quotes)
        asked = int(self.tranche or 0)
        return asked - 1 if 1 <= asked <= count else min(2, count - 1)

    def chosen_history(self) -> str:
        return self.history or catalog.history_of(self.market)

    def conflicts(self) -> dict[str, str]:
        count = len(self.chosen_market().quotes)
        too_high = f"Tranche (tranche) must be from 1 to {count}, not {self.tranche}"
        return super().conflicts() | (
            {"tranche": too_high} if int(self.tranche or 0) > count else {}
        )

    def hints(self) -> dict[str, Hint]:
        hints = super().hints()
        hints["rho"] = Hint(dim="The equity tranche sets it" if self.objective == "equity" else "")
        for name in HOLDABLE:
            ignored = hints[name].dim
            free = "" if getattr(self, f"hold_{name}") else "Fitted, unless you hold it"
            hints[f"hold_{name}"] = Hint(dim=ignored)
            hints[name] = replace(hints[name], dim=ignored or free)
        quotes = enumerate(self.chosen_market().quotes, start=1)
        return hints | {
            "tranche": Hint(
                value=str(self.chosen_tranche() + 1),
                options=[Option(str(position), quote.label) for position, quote in quotes],
            ),
            "history": Hint(value=self.chosen_history()),
        }
