"""Explore's state: the markets and the pool that its settings describe, and its pin."""

from bisect import bisect_left
from collections.abc import Callable
from dataclasses import dataclass, replace
from functools import lru_cache, wraps
from typing import Any, Self
from urllib.parse import urlencode

from cdodash import checks
from cdodash.calibration.batch import with_conventions
from cdodash.calibration.market import Market
from cdodash.dashboard.pages.explore.settings import ExploreSettings
from cdodash.dashboard.state import codec
from cdodash.dashboard.state.fields import Field, field
from cdodash.dashboard.ui.controls import Hint, Option
from cdodash.instruments.curves import DiscountCurve
from cdodash.instruments.pool import Pool
from cdodash.instruments.seasoning import Seasoning
from cdodash.plotting import formats
from cdodash.plotting.labels import MODEL_LABELS, surface_label
from cdodash.pricing.held_spread import with_hazards_scaled
from cdodash.storage import catalog

# These choose what is drawn rather than what is priced, so a pin leaves them out.
VIEW = ("models", "show", "log", "history", "dates", "surface", "pin")

_STANDARD_NAMES = 125
_REMEMBERED = 64


@dataclass(frozen=True)
class _Pin(Field):
    @property
    def allowed(self) -> str:
        return "valid settings of this page, as in rho:45,a:2"

    def read(self, name: str, sent: object) -> str:
        if not isinstance(sent, str):
            self.refuse(name, sent)
        try:
            _pinned(sent)
        except ValueError:
            self.refuse(name, sent)
        return sent


@lru_cache(_REMEMBERED)
def _pinned(text: str) -> "Explore":
    pairs = [pair.partition(":")[::2] for pair in text.split(",")]
    if any(name in VIEW for name, _ in pairs):
        raise ValueError(text)
    state, notices = codec.from_query(Explore, urlencode(pairs))
    if notices:
        raise ValueError(notices[0])
    return state


class _Remembering:
    """A slot stays out of `vars(state)`, which must hold the fields alone."""

    __slots__ = ("_markets",)
    _markets: dict[str, Market]


def _once(method: Callable[["Explore"], Market]) -> Callable[["Explore"], Market]:
    """One request asks for its market dozens of times, and a saved one costs a query each time."""

    @wraps(method)
    def remembered(state: "Explore") -> Market:
        if not hasattr(state, "_markets"):
            object.__setattr__(state, "_markets", {})
        found = state._markets
        if method.__name__ not in found:
            found[method.__name__] = method(state)
        return found[method.__name__]

    return remembered


@dataclass(frozen=True)
class Explore(ExploreSettings, _Remembering):
    pin: str | None = field(_Pin("Pin", None))

    @classmethod
    def at_bare_address(cls) -> Self:
        """Links made before the quoted history was bundled still open on the crisis."""
        return cls(dates="quoted")

    def pinned(self) -> "Explore | None":
        """The pinned settings, seen through the present choice of models and charts."""
        view = {name: getattr(self, name) for name in VIEW if name != "pin"}
        return replace(_pinned(self.pin), **view) if self.pin else None

    @_once
    def chosen_market(self) -> Market:
        market = super().chosen_market()
        return market if self.index is None else _at_spread(market, self.index)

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

    def conventions(self) -> dict[str, Any]:
        """What the controls put in place of the market's recovery, rate and number of names."""
        market = self.chosen_market()
        given = {"recovery": self.recovery, "rate": self.rate, "names": self.names}
        changes: dict[str, Any] = {name: v for name, v in given.items() if v is not None}
        if market.names is None if self.large is None else self.large and not market.defaults:
            changes["names"] = None
        elif market.names is None:
            changes["names"] = self.names or _STANDARD_NAMES
        return {name: v for name, v in changes.items() if v != getattr(market, name)}

    @_once
    def quoted_market(self) -> Market:
        """The quotes, read by the conventions on the sliders."""
        return _with_conventions(self.chosen_market(), **self.conventions())

    @_once
    def priced_market(self) -> Market:
        """The market's tranches, at the maturity and after the defaults on the sliders."""
        market = self.quoted_market()
        count = len(market.defaults) if self.defaults is None else self.defaults
        return _aged(market, self.maturity, count and min(count, _most_defaults(market)))

    def chosen_hazard(self) -> float:
        return self.chosen_market().hazard if self.hazard is None else self.hazard

    def pool(self) -> Pool:
        """The index's own names and curve, moved to the hazard rate and recovery on the sliders."""
        market, size = self.chosen_market(), self.priced_market().survivors
        hazard, lgd = self.chosen_hazard(), self.chosen_lgd()
        if not (market.constituents or market.hazard_curve or market.index_curve):
            return Pool(hazard, self.chosen_recovery(), size, lgd=lgd)
        pool = market.pool()
        if market.constituents and size:
            size = len(market.constituents.names)
        recovery = self.conventions().get("recovery", pool.recovery)
        pool = replace(pool, recovery=recovery, size=size, lgd=lgd)
        return pool if self.hazard is None else with_hazards_scaled(pool, hazard / market.hazard)

    def chosen_horizon(self) -> float:
        return self.horizon or min(self.priced_market().schedule.maturity, checks.MAX_YEARS)

    def chosen_history(self) -> str:
        follow = catalog.quoted_history_of if self.dates == "quoted" else catalog.history_of
        return self.history or follow(self.market)

    def data_ids(self) -> list[str]:
        pinned = self.pinned()
        return [self.market, self.chosen_history(), *([pinned.market] if pinned else [])]

    def other_assumptions(self) -> list[tuple[str, str]]:
        return [("Pinned settings", self.pin.replace(",", ", "))] if self.pin else []

    def limited(self) -> dict[str, float]:
        if self.defaults and self.defaults > (most := _most_defaults(self.quoted_market())):
            return super().limited() | {"defaults": most}
        return super().limited()

    def conflicts(self) -> dict[str, str]:
        try:
            most = _most_defaults(self.quoted_market())
        except ValueError as error:
            return {"names": f"Names (names) does not suit this market: {error}"}
        found = super().conflicts()
        if (self.defaults or 0) > most:
            found["defaults"] = (
                f"Defaults so far (defaults) must be from 0 to {most}, not {self.defaults}"
            )
        return found

    def hints(self) -> dict[str, Hint]:
        hints, market, quoted = super().hints(), self.priced_market(), self.quoted_market()
        is_curve = isinstance(market.rate, DiscountCurve)
        no_names = "" if market.names else "The large pool has no number of names"
        stored = catalog.surface_entries(self.chosen_history())
        surfaces = [Option(key, label) for key, label in MODEL_LABELS.items()] + [
            Option(entry.method, surface_label(entry), "Stored")
            for entry in stored
            if entry.method not in MODEL_LABELS
        ]
        return hints | {
            "hazard": Hint(value=self.chosen_market().hazard),
            "recovery": Hint(value=market.recovery),
            "index": Hint(value=market.index_spread),
            "names": Hint(
                value=market.names or _STANDARD_NAMES,
                dim=no_names or ("The constituents are priced" if market.constituents else ""),
            ),
            "large": Hint(
                value=market.names is None,
                dim="An index with defaults has a number of names" if quoted.defaults else "",
            ),
            "defaults": Hint(
                value=len(quoted.defaults), reach=(0, _most_defaults(quoted)), dim=no_names
            ),
            "hold_spread": Hint(
                dim="This law leaves the spread alone" if hints["lgd_vol"].dim else ""
            ),
            "maturity": Hint(value=market.schedule.maturity),
            "rate": Hint(note="The market's own curve") if is_curve else Hint(value=market.rate),
            "log": Hint(dim="Recovery has no log scale." if self.show == "factor" else ""),
            "horizon": Hint(value=self.chosen_horizon()),
            "history": Hint(value=self.chosen_history()),
            "surface": Hint(options=surfaces),
        }


# A market keeps what it has worked out, such as its hazard rate, so a drag reuses the same one.
_at_spread = lru_cache(_REMEMBERED)(Market.at_spread)
_with_conventions = lru_cache(_REMEMBERED)(with_conventions)


@lru_cache(_REMEMBERED)
def _aged(market: Market, maturity: float | None, defaults: int) -> Market:
    if maturity is not None:
        market = market.maturing_in(maturity)
    if defaults == len(market.defaults):
        return market
    return market.with_defaults(_recoveries(market, defaults))


@lru_cache(_REMEMBERED)
def _most_defaults(market: Market) -> int:
    """The most that leave a name alive, and some of a quoted tranche."""
    names = market.names or 1

    def all_gone(count: int) -> bool:
        seasoning = Seasoning.after(_recoveries(market, count), names)
        return all(seasoning.is_gone(quote.attach, quote.detach) for quote in market.quotes)

    return bisect_left(range(names), True, len(market.defaults), key=all_gone) - 1


def _recoveries(market: Market, count: int) -> list[float]:
    """The market's own defaults first, then more at its recovery."""
    return [*market.defaults, *[market.recovery] * count][:count]
