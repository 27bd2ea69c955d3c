"""The History page's table of state, and the surfaces that it picks out."""

import datetime as dt
from dataclasses import dataclass
from typing import Self

from cdodash.calibration.market import Market
from cdodash.dashboard.pages.history import flagged
from cdodash.dashboard.pages.history.curves import dates_with_several_tenors, market_on
from cdodash.dashboard.state.common_fields import DATE, HISTORY, RECOVERY, SURFACE, day
from cdodash.dashboard.state.fields import Choice, Flag, Number, field
from cdodash.dashboard.state.shared import Shared
from cdodash.dashboard.ui.controls import Hint, Option
from cdodash.models.catalog import PARAMETERS
from cdodash.plotting.formats import counted
from cdodash.plotting.labels import MODEL_LABELS, surface_label
from cdodash.risk.backtesting.backtest import default_start
from cdodash.storage import catalog
from cdodash.storage.entries import History, Surface, SurfaceEntry
from cdodash.storage.methods import Method

VIEWS = {"one": "One model", "side": "Side by side", "difference": "Difference"}
# The fields that decide which surfaces, and which of their dates, are on show.
SURFACE_FIELDS = ("market", "history", "skip_flagged", "surface", "models", *PARAMETERS)


@dataclass(frozen=True)
class HistoryState(Shared):
    """A field that is None follows the others. Each `chosen_` method gives what is then shown."""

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
    by: str = field(
        Choice(
            "Strike by",
            "date",
            {"date": "By date", "maturity": "By maturity"},
            help="One tenor through time, or every tenor on the chosen date.",
        )
    )
    date: str | None = field(DATE)
    skip_flagged: bool = field(
        Flag(
            "Leave out flagged dates",
            False,
            help="Drops the dates on which a quote looked wrong to the importer, from every chart "
            "and from the backtest. Nothing is deleted.",
        )
    )
    held_from: str | None = field(
        DATE, label="From", resets=("history",), help="The date on which the tranches are traded."
    )
    held_to: str | None = field(
        DATE, label="To", resets=("history",), help="The date on which they are valued again."
    )
    hedged: bool = field(
        Flag(
            "Delta-hedged",
            False,
            term="delta",
            help="Also buy index protection at the first date's delta, and leave it unchanged.",
        )
    )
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
    group: float = field(
        Number(
            "Round the index to",
            0.0,
            0,
            0.01,
            unit="bp",
            digits=2,
            term="unhedgeable-error",
            help="Dates count as having the same index spread if it rounds to the same multiple "
            "of this. At 0 the spreads must be equal.",
        )
    )

    @classmethod
    def at_bare_address(cls) -> Self:
        """The quoted history. A link with settings keeps following its market, as it always has."""
        return cls(history=catalog.QUOTED_HISTORY)

    def data_ids(self) -> list[str]:
        return [self.whole_history().id]

    def whole_history(self) -> History:
        return catalog.history(self.history or catalog.history_of(self.market))

    def chosen_history(self) -> History:
        whole = self.whole_history()
        return flagged.history_without_flags(whole) if self.skip_flagged else whole

    def surface_of(self, entry: SurfaceEntry) -> Surface:
        """A stored surface, on the chosen history's dates."""
        whole = catalog.surface(entry.id)
        return flagged.surface_without_flags(whole) if self.skip_flagged else whole

    def chosen_markets(self) -> list[Market]:
        history = self.chosen_history()
        dates = set(history.dates)
        return [market for market in catalog.markets(history.id) if market.date in dates]

    def chosen_date(self) -> dt.date:
        """The nearest date to the one asked for; or else the market's date, or the latest."""
        history = self.chosen_history()
        dates = list(history.dates)
        if self.by == "maturity" and not self.date:
            dates = dates_with_several_tenors(history) or dates
        wanted = day(self.date) if self.date else super().chosen_market().date
        nearest = min(dates, key=lambda date: abs(date - wanted))
        return nearest if self.date or nearest == wanted else dates[-1]

    def chosen_market(self) -> Market:
        history = self.chosen_history()
        if not history.has_quotes:
            return super().chosen_market()
        return market_on(history, history.dates[-1])

    def chosen_recovery(self) -> float:
        return self.chosen_market().recovery if self.recovery is None else self.recovery

    def chosen_start(self) -> dt.date:
        history = self.chosen_history()
        if self.start:
            return day(self.start)
        return default_start(self.chosen_markets()) if history.has_quotes else history.dates[0]

    def compared_dates(self) -> tuple[dt.date, dt.date]:
        """The holding period. Unless it is set, it runs from one date to the next, at the end."""
        dates = self.chosen_history().dates
        first = day(self.held_from) if self.held_from else None
        last = day(self.held_to) if self.held_to else None
        if first not in dates[:-1]:
            first = None
        if last not in dates[1:] or (first and last and last <= first):
            last = None
        if first and not last:
            last = dates[dates.index(first) + 1]
        last = last or dates[-1]
        return first or dates[max(dates.index(last) - 1, 0)], last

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
        first, last = self.compared_dates()
        shown = {
            "surface": chosen.method if chosen else None,
            "against": against.method if against else None,
            "date": str(self.chosen_date()),
            "start": self.start if self.start in starts else None,
            "held_from": str(first),
            "held_to": str(last),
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
        dates = [Option(str(on), str(on), badge=origins.get(on, "")) for on in history.dates]
        first, last = self.compared_dates()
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
            "start": Hint(str(self.chosen_start()), options=dates[:-1]),
            "held_from": Hint(str(first), options=dates[:-1] or dates),
            "held_to": Hint(str(last), options=dates[history.dates.index(first) + 1 :] or dates),
            "skip_flagged": self._flagged_hint(),
        }

    def _flagged_hint(self) -> Hint:
        whole = self.whole_history()
        clean = len(flagged.clean_rows(whole))
        if clean in (0, len(whole.dates)):
            return Hint(dim="No date is flagged" if clean else "Every date is flagged, so all stay")
        return Hint(note=f"The importer flagged {counted(len(whole.dates) - clean, 'date')}.")
