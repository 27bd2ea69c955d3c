"""The settings that carry from page to page: the market, the models and the LGD law."""

import math
from collections.abc import Callable, Mapping
from dataclasses import dataclass
from typing import TYPE_CHECKING, TypeVar

from cdodash.calibration.market import Market
from cdodash.dashboard.state.codec import State
from cdodash.dashboard.state.fields import Choice, Field, Number, Reference, Several, field
from cdodash.dashboard.ui import controls
from cdodash.dashboard.ui.controls import Hint, Option
from cdodash.dashboard.ui.widgets import Widget
from cdodash.models.base import Model
from cdodash.models.catalog import MODELS, PARAMETERS
from cdodash.models.catalog import SHAPES as SHAPES
from cdodash.models.lgd import LGD, BetaLGD, DiscreteLGD, FactorBetaLGD, MarkdownLGD
from cdodash.plotting.base import model_line
from cdodash.plotting.labels import MODEL_LABELS
from cdodash.storage import catalog

T = TypeVar("T", bound=type)

LGD_LABELS = {
    "factor_beta": "Beta, driven by the factor",
    "beta": "Beta, independent",
    "markdown": "Markdown (Amraoui-Hitier)",
    "discrete": "Discrete (Krekel)",
    "fixed": "Fixed at 1 − recovery",
}


def with_fields(kinds: Mapping[str, Field]) -> Callable[[T], T]:
    """Give a table one field for each of `kinds`. It goes under the `dataclass` decorator."""

    def add(table: T) -> T:
        table.__annotations__ = table.__annotations__ | dict.fromkeys(kinds, object)
        for name, kind in kinds.items():
            setattr(table, name, field(kind))
        return table

    return add


def _slider(model: type[Model], name: str) -> Number:
    given = PARAMETERS[name]
    looks = {key: getattr(given, key) for key in ("help", "term", "log", "digits")}
    return Number(
        given.label, getattr(model, name), given.low, given.high, reach=given.slider, **looks
    )


@dataclass(frozen=True)
@with_fields({name: _slider(MODELS[key], name) for key in MODELS for name in SHAPES[key]})
class Shared(State):
    """Every page's table extends this one."""

    market: str = field(
        Reference(
            "Market",
            catalog.DEFAULT_MARKET,
            catalog.market,
            help="One day's tranche quotes. The badge says where they come from.",
        )
    )
    models: tuple[str, ...] = field(
        Several(
            "Models",
            ("gaussian", "gamma", "nig"),
            MODEL_LABELS,
            help="The one-factor models to compare. Each keeps its colour and line on every page.",
        )
    )
    if TYPE_CHECKING:  # Every model's parameters are fields. These are the ones read by name.
        a: float = 1.0
        alpha: float = 1.0
        beta: float = 0.0
        nu: float = 5.0
    lgd: str = field(
        Choice(
            "LGD law",
            "factor_beta",
            LGD_LABELS,
            term="lgd",
            help="How the loss given default varies. A beta law at zero volatility is fixed, "
            "the market standard. The discrete law recovers 70, 40 or 10% at a recovery of 40%.",
        )
    )
    lgd_mean: float | None = field(
        Number(
            "LGD mean",
            None,
            0.05,
            0.95,
            unit="%",
            auto="linked",
            term="lgd",
            help="The average share of a name lost when it defaults. It follows 1 − recovery "
            "until you move it.",
        )
    )
    lgd_vol: float = field(
        Number(
            "LGD volatility",
            0.0,
            0,
            0.49,
            unit="%",
            term="lgd",
            help="The standard deviation of the loss given default. Its limit follows the mean.",
        )
    )
    lgd_floor: float = field(
        Number(
            "Recovery floor",
            0.0,
            0,
            0.9,
            unit="%",
            term="markdown-recovery",
            help="The recovery in the worst states under the markdown law, at most the recovery.",
        )
    )

    def chosen_market(self) -> Market:
        return catalog.market(self.market)

    def chosen_recovery(self) -> float:
        """The recovery that the LGD mean follows. A page with its own control overrides this."""
        return self.chosen_market().recovery

    def chosen_models(self) -> list[Model]:
        return [self.model(key) for key in self.models]

    def model(self, key: str) -> Model:
        values = vars(self) | self.limited()
        return MODELS[key](**{name: values[name] for name in SHAPES[key]})

    def mean_lgd(self) -> float:
        return 1 - self.chosen_recovery() if self.lgd_mean is None else self.lgd_mean

    def chosen_lgd(self) -> LGD | None:
        """The LGD law, or None for the market standard."""
        values = vars(self) | self.limited()
        if self.lgd == "markdown":
            return MarkdownLGD(values["lgd_floor"])
        if self.lgd == "discrete":
            return DiscreteLGD()
        standard = values["lgd_vol"] == 0 and self.lgd_mean is None
        if self.lgd == "fixed" or standard:
            return None
        law = FactorBetaLGD if self.lgd == "factor_beta" else BetaLGD
        return law(self.mean_lgd(), values["lgd_vol"])

    def limited(self) -> dict[str, float]:
        """Fields that another's move has left past their limit, each with the value it moves to.

        The page shows these values in their controls, so nothing is changed out of sight.
        """
        reach = self._reaches()
        inside = {
            "beta": abs(self.beta) < self.alpha,
            "lgd_vol": self.lgd_vol <= reach["lgd_vol"][1],
            "lgd_floor": self.lgd_floor <= self.chosen_recovery(),
        }
        return {
            name: min(max(getattr(self, name), low), high)
            for name, (low, high) in reach.items()
            if not inside[name]
        }

    def conflicts(self) -> dict[str, str]:
        messages = {
            "beta": f"NIG β (beta) must be between −α and α, ±{self.alpha:g}, not {self.beta:g}",
            "lgd_vol": f"LGD volatility (lgd_vol) must be from 0 to "
            f"{self._reaches()['lgd_vol'][1]:.0%} at this mean, not {100 * self.lgd_vol:g}",
            "lgd_floor": f"Recovery floor (lgd_floor) must be from 0 to the recovery, "
            f"{100 * self.chosen_recovery():g}%, not {100 * self.lgd_floor:g}",
        }
        return {name: text for name, text in messages.items() if name in self.limited()}

    def hints(self) -> dict[str, Hint]:
        """Limits, linked values and reasons for dimming. A page's table may add to these."""
        reach = self._reaches()
        off = {
            name: "" if key in self.models else f"{MODEL_LABELS[key]} is switched off"
            for key, names in SHAPES.items()
            for name in names
        }
        not_beta = "" if "beta" in self.lgd else f"The {self.lgd} law ignores this"
        contract = self.chosen_market().contract_summary
        not_markdown = "" if self.lgd == "markdown" else "Only the markdown law uses this"
        return {name: Hint(dim=reason) for name, reason in off.items()} | {
            "market": Hint(note=contract[0].upper() + contract[1:]),
            "beta": Hint(reach=reach["beta"], dim=off["beta"]),
            "lgd_mean": Hint(value=self.mean_lgd(), dim=not_beta),
            "lgd_vol": Hint(reach=reach["lgd_vol"], dim=not_beta),
            "lgd_floor": Hint(reach=reach["lgd_floor"], dim=not_markdown),
        }

    def _reaches(self) -> dict[str, tuple[float, float]]:
        mean = self.mean_lgd()
        skew = math.ceil(100 * self.alpha - 1 - 1e-9) / 100
        return {
            "beta": (-skew, skew),
            "lgd_vol": (0, math.floor(99 * math.sqrt(mean * (1 - mean))) / 100),
            "lgd_floor": (0, min(self.chosen_recovery(), 0.9)),
        }


def market_picker() -> Widget:
    """Every bundled and imported market, with the origin of the chosen one."""
    names = {data_set.id: data_set.name for data_set in catalog.data_sets()}
    return controls.select(
        "market",
        [
            Option(entry.id, entry.label, names.get(entry.data_set, ""), entry.origin)
            for entry in catalog.market_entries()
        ],
    )


def model_toggles() -> Widget:
    return controls.toggles("models", {key: model_line(key) for key in MODEL_LABELS})


def model_label(key: str) -> Widget:
    """A model's name after a sample of its line."""
    return Widget("Keyed", line=model_line(key), text=MODEL_LABELS[key])
