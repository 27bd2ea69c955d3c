"""Fit's table of state, and the fits that it asks for."""

from dataclasses import dataclass, replace

from cdodash.calibration.fitting.batch import Recipe, is_slow
from cdodash.calibration.fitting.fit import OBJECTIVES, SYMBOLS
from cdodash.dashboard.jobs.signatures import signature
from cdodash.dashboard.state import addresses
from cdodash.dashboard.state.common_fields import CORRELATION, HISTORY, TRANCHE
from cdodash.dashboard.state.fields import Choice, Flag, field
from cdodash.dashboard.state.shared import Shared, with_fields
from cdodash.dashboard.ui.controls import Hint, Option
from cdodash.models.catalog import PARAMETERS, SHAPES
from cdodash.models.lgd import Beta
from cdodash.storage import catalog

HOLDABLE = ("rho", *PARAMETERS)
# These choose what is drawn, and leave the fits alone.
VIEW = ("tranche", "history")


def _hold(name: str) -> Flag:
    symbol = SYMBOLS.get(name, name)
    text = f"Keep {symbol} at the value on its slider, and fit the other parameters around it."
    return Flag(f"Hold {symbol}", False, help=text)


@dataclass(frozen=True)
@with_fields({f"hold_{name}": _hold(name) for name in HOLDABLE})
class FitState(Shared):
    objective: str = field(
        Choice(
            "Aim for",
            "rms",
            OBJECTIVES,
            term="fit-error",
            help="The smallest relative errors over all tranches; the smallest sum of errors in "
            "basis points; relative errors with the equity tranche matched exactly; or the shape "
            "whose base correlations differ least.",
        )
    )
    rho: float = field(CORRELATION, help="The one correlation that every model is held to.")
    tranche: str | None = field(
        TRANCHE, resets=("market",), help="The tranche whose price is drawn against correlation."
    )
    history: str | None = field(HISTORY)

    def recipe(self, key: str) -> Recipe:
        values = vars(self) | self.limited()
        names = SHAPES[key] if self.objective == "equity" else ("rho", *SHAPES[key])
        fixed = {name: values[name] for name in names if values[f"hold_{name}"]}
        return Recipe(key, self.chosen_lgd(), self.objective, fixed)

    def signatures(self) -> dict[str, str]:
        """A name for each chosen model's fit, by the model's key."""
        market = self.chosen_market()
        return {key: signature(market, self.recipe(key)) for key in self.models}

    def is_slow(self) -> bool:
        return self.objective == "flatness" or is_slow(self.chosen_market(), self.chosen_lgd())

    def explore_link(self, key: str, **parameters: float) -> str:
        """A fit keeps the index's expected loss under a beta LGD, so Explore holds its spread."""
        holds = isinstance(self.chosen_lgd(), Beta)
        return addresses.link("explore", self, models=(key,), hold_spread=holds, **parameters)

    def chosen_tranche(self) -> int:
        """Its position among the quotes. By default the third, which often has two roots."""
        count = len(self.chosen_market().quotes)
        asked = int(self.tranche or 0)
        return asked - 1 if 1 <= asked <= count else min(2, count - 1)

    def chosen_history(self) -> str:
        return self.history or catalog.history_of(self.market)

    def data_ids(self) -> list[str]:
        return [self.market, self.chosen_history()]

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
