"""The flags that choose models and an LGD law."""

import re
from collections.abc import Callable, Sequence
from dataclasses import dataclass
from enum import StrEnum
from typing import TYPE_CHECKING, Annotated, Any, TypeVar

import typer

from cdodash import checks
from cdodash.cli.groups import flag_name
from cdodash.models.base import Model
from cdodash.models.catalog import LGD_LAWS, MODELS, PARAMETERS, lgd_from_spec, model_from_spec
from cdodash.models.lgd import LGD, DiscreteLGD, vol_limit

if TYPE_CHECKING:
    ModelKey = StrEnum
    LgdKey = StrEnum
else:
    ModelKey = StrEnum("ModelKey", list(MODELS))
    LgdKey = StrEnum("LgdKey", ["fixed", *LGD_LAWS])

T = TypeVar("T")

STANDARD = ("gaussian", "gamma", "nig")

# Each flag's model, and the parameter that it sets there.
_SHAPES = {
    (each.flag or f"{key}_{name}").removeprefix("--").replace("-", "_"): (key, name)
    for key, kind in MODELS.items()
    for name, each in kind.sliders().items()
}
_BETA_LAWS = ("beta", "factor_beta")
_LGD_PARAMETERS = {
    "lgd_mean_pct": _BETA_LAWS,
    "lgd_vol_pct": _BETA_LAWS,
    "lgd_floor_pct": ("markdown",),
    "lgd_recoveries_pct": ("discrete",),
    "lgd_probabilities_pct": ("discrete",),
}


def option(text: str) -> Any:
    return typer.Option(help=text, rich_help_panel="Models", show_default=False)


def with_shape_flags(wording: str) -> Callable[[type[T]], type[T]]:
    """One flag for each parameter of each model. Its help may use {label} and {default}."""

    def add(flags: type[T]) -> type[T]:
        for field, (key, name) in _SHAPES.items():
            text = wording.format(label=PARAMETERS[name].label, default=getattr(MODELS[key], name))
            flags.__annotations__ |= {field: Annotated[float | None, option(text)]}
            setattr(flags, field, None)
        return flags

    return add


@dataclass(frozen=True)
@with_shape_flags("{label}, if not {default:g}.")
class ModelFlags:
    model: Annotated[list[ModelKey] | None, option("A model; repeat it for several.")] = None

    def keys(self, default: Sequence[str] = STANDARD) -> list[str]:
        keys = list(dict.fromkeys(map(str, self.model or default)))
        for field, (key, _) in _SHAPES.items():
            if getattr(self, field) is not None and key not in keys:
                raise ValueError(f"{flag_name(field)} needs --model {key}")
        return keys

    def shape(self, key: str) -> dict[str, float]:
        """The parameters that were given for one model."""
        return {
            parameter: getattr(self, field)
            for field, (owner, parameter) in _SHAPES.items()
            if owner == key and getattr(self, field) is not None
        }

    def models(self, default: Sequence[str] = STANDARD) -> list[Model]:
        return [self._model(key) for key in self.keys(default)]

    def _model(self, key: str) -> Model:
        try:
            return model_from_spec({"key": key, **self.shape(key)})
        except ValueError as error:
            flags = [flag_name(field) for field, (owner, _) in _SHAPES.items() if owner == key]
            raise ValueError(f"{', '.join(flags)}: {error}") from None


@dataclass(frozen=True)
class LgdFlags:
    lgd: Annotated[LgdKey | None, option("The LGD law, if not fixed at 1 − recovery.")] = None
    lgd_mean_pct: Annotated[float | None, option("A beta law's mean, if not 60.")] = None
    lgd_vol_pct: Annotated[float | None, option("A beta law's volatility, if not 20.")] = None
    lgd_floor_pct: Annotated[float | None, option("Markdown's lowest recovery, if not 0.")] = None
    lgd_recoveries_pct: Annotated[
        str | None, option("The discrete law's grid, as in '70 40 10'; or it follows the recovery.")
    ] = None
    lgd_probabilities_pct: Annotated[
        str | None, option("The chance of each of those, if not '35 30 35'.")
    ] = None

    def law(self) -> LGD | None:
        key = str(self.lgd or "fixed")
        for field, laws in _LGD_PARAMETERS.items():
            if getattr(self, field) is not None and key not in laws:
                raise ValueError(f"{flag_name(field)} needs --lgd {' or '.join(laws)}")
        if key in _BETA_LAWS:
            mean = self._fraction("lgd_mean_pct", 60, 100, open_low=True)
            vol = self._fraction("lgd_vol_pct", 20, 100 * vol_limit(mean))
            return lgd_from_spec({"key": key, "mean": mean, "vol": vol})
        if key == "markdown":
            return lgd_from_spec({"key": key, "floor": self._fraction("lgd_floor_pct", 0, 100)})
        return self._discrete() if key == "discrete" else None

    def _discrete(self) -> DiscreteLGD:
        fields = ("lgd_recoveries_pct", "lgd_probabilities_pct")
        recoveries, probabilities = map(self._fractions, fields)
        try:
            return DiscreteLGD(recoveries, probabilities)
        except ValueError as error:
            raise ValueError(
                f"{', '.join(map(flag_name, fields))}, as fractions: {error}"
            ) from None

    def _fractions(self, field: str) -> tuple[float, ...] | None:
        if (text := getattr(self, field)) is None:
            return None
        try:
            given = [float(each) for each in re.split(r"[\s,;/]+", text.strip())]
        except ValueError:
            checks.refuse(flag_name(field), text, "percentages with spaces between them")
        return tuple(checks.number(flag_name(field), each, 0, 100) / 100 for each in given)

    def _fraction(
        self, field: str, default: float, high: float, *, open_low: bool = False
    ) -> float:
        given = getattr(self, field)
        value = default if given is None else given
        return (
            checks.number(flag_name(field), value, 0, high, open_low=open_low, open_high=True) / 100
        )
