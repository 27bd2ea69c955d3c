"""The History page's table of state, and the surfaces that it picks out."""

import datetime as dt
from dataclasses import dataclass

from cdodash.calibration.market import Market
from cdodash.dashboard.state.common_fields import DATE, HISTORY, RECOVERY, SURFACE, day
from cdodash.dashboard.state.fields import Choice, field
from cdodash.dashboard.state.shared import Shared
from cdodash.dashboard.ui.controls import Hint, Option
from cdodash.plotting.labels import MODEL_LABELS, surface_label
from cdodash.risk.backtesting.backtest import default_start
from cdodash.storage import catalog
from cdodash.storage.entries import History, SurfaceEntry
from cdodash.storage.methods import Method

VIEWS = {"one": "One model", "side": "Side by side", "difference": "Difference"}


@dataclass(frozen=True)
class HistoryState(Shared):
    history: str | None = field(
        HISTORY,
        resets=(),
        help="One index and tenor of a data set. Import your own on the Data page.",
    )
    surface: str | None = field(
        SURFACE,
        term="base-correlation",
        help="The model and LGD law that the base correlations were calibrated in.",
    )
    against: str | None = field(
        SURFACE, label="Minus", help="The surface to take away from the chosen one."
    )
    view: str = field(
        Choice(
            "View",
            "one",
            VIEWS,
            help="One surface, each model's on one scale, or the difference between two.",
        )
    )
    style: str = field(
        Choice(
            "Style",
            "3d",
            {"3d": "3D", "map": "Heat map"},
            help="A surface that you can turn, or the same numbers seen from above.",
        )
    )
    date: str | None = field(DATE)
    recovery: float | None = field(
        RECOVERY,
        auto="as quoted",
        help="The recovery to calibrate at, in place of each market's own.",
    )
    start: str | None = field(
        DATE,
        label="Calibrate on",
        resets=("history",),
        help="Every method is fitted on this date, and predicts the dates after it.",
    )
    errors: str = field(
        Choice(
            "Errors",
            "relative",
            {"relative": "Share of the quote", "absolute": "Quote's units"},
            help="The mean miss as a share of the quote, which the ranks follow, or in points of "
            "upfront and basis points.",
        )
    )

    def chosen_history(self) -> History:
        return catalog.history(self.history or catalog.history_of(self.market))

    def chosen_date(self) -> dt.date:
        """The nearest date to the one asked for; or else the market's date, or the latest."""
        dates = self.chosen_history().dates
        wanted = day(self.date) if self.date else super().chosen_market().date
        nearest = min(dates, key=lambda date: abs(date - wanted))
        return nearest if self.date or nearest == wanted else dates[-1]

    def chosen_market(self) -> Market:
        history = self.chosen_history()
        if not history.has_quotes:
            return super().chosen_market()
        return catalog.market(f"{history.id}.{history.dates[-1]}")

    def chosen_recovery(self) -> float:
        return self.chosen_market().recovery if self.recovery is None else self.recovery

    def chosen_start(self) -> dt.date:
        history = self.chosen_history()
        if self.start:
            return day(self.start)
        return (
            default_start(catalog.markets(history.id)) if history.has_quotes else history.dates[0]
        )

    def entries(self) -> tuple[SurfaceEntry, ...]:
        return catalog.surface_entries(self.chosen_history().id)

    def chosen_entry(self) -> SurfaceEntry | None:
        """The surface asked for; or else one in the first model that is switched on."""
        entries = self.entries()
        asked = [entry for entry in entries if entry.method == self.surface]
        switched_on = [entry for entry in entries if entry.model in self.models]
        return next(iter([*asked, *switched_on, *entries]), None)

    def peers(self) -> list[SurfaceEntry]:
        """The chosen surface, and each other model's under the same LGD law and conventions."""
        chosen = self.chosen_entry()
        if chosen is None:
            return []
        methods = {entry: catalog.method(entry.id) for entry in self.entries()}
        basis = (methods[chosen].lgd, methods[chosen].conventions)
        alike = [entry for entry, m in methods.items() if (m.lgd, m.conventions) == basis]
        # Of several shapes of one model, the one on the sliders is meant.
        alike.sort(key=lambda entry: methods[entry].model == self.model(entry.model))
        by_model = {entry.model: entry for entry in alike if entry.model in self.models}
        by_model[chosen.model] = chosen
        return [by_model[key] for key in MODEL_LABELS if key in by_model]

    def chosen_against(self) -> SurfaceEntry | None:
        others = [e for e in (*self.peers(), *self.entries()) if e != self.chosen_entry()]
        return next(iter([*(e for e in others if e.method == self.against), *others]), None)

    def wanted_methods(self) -> list[Method]:
        """What "the current settings" would calibrate."""
        own = {market.recovery for market in catalog.markets(self.chosen_history().id)}
        as_quoted = self.recovery is None or own == {self.recovery}
        conventions = () if as_quoted else (("recovery", self.recovery),)
        return [Method(model, self.chosen_lgd(), conventions) for model in self.chosen_models()]

    def unavailable(self) -> dict[str, str | None]:
        """Choices that this history does not offer, each with what is shown instead."""
        chosen, against = self.chosen_entry(), self.chosen_against()
        starts = [str(date) for date in self.chosen_history().dates[:-1]]
        shown = {
            "surface": chosen.method if chosen else None,
            "against": against.method if against else None,
            "date": str(self.chosen_date()),
            "start": self.start if self.start in starts else None,
        }
        return {name: now for name, now in shown.items() if getattr(self, name) not in (None, now)}

    def conflicts(self) -> dict[str, str]:
        return super().conflicts() | {
            name: f"This history has no {name} {getattr(self, name)!r} to choose"
            for name in self.unavailable()
        }

    def hints(self) -> dict[str, Hint]:
        history, chosen, against = self.chosen_history(), self.chosen_entry(), self.chosen_against()
        data_set = catalog.data_set(history.data_set)
        surfaces = [Option(entry.method, surface_label(entry)) for entry in self.entries()]
        origins = {entry.date: entry.origin for entry in catalog.market_entries(history.id)}
        starts = [Option(str(on), str(on), badge=origins.get(on, "")) for on in history.dates]
        return super().hints() | {
            "history": Hint(history.id, note=f"{data_set.name}. {data_set.description}"),
            "surface": Hint(
                chosen and chosen.method,
                options=surfaces,
                dim="" if chosen else "None is stored yet",
            ),
            "against": Hint(
                against and against.method,
                options=[each for each in surfaces if chosen and each.value != chosen.method],
            ),
            "recovery": Hint(self.chosen_recovery()),
            "start": Hint(str(self.chosen_start()), options=starts[:-1]),
        }
