"""Models and LGD laws by key, and as plain dictionaries for files and addresses."""

import dataclasses
from collections.abc import Mapping
from typing import Any, TypeVar

from cdodash import checks
from cdodash.models.base import Model
from cdodash.models.double_t import DoubleT
from cdodash.models.gamma import ShiftedGamma
from cdodash.models.gaussian import Gaussian
from cdodash.models.lgd import LGD, BetaLGD, DiscreteLGD, FactorBetaLGD, MarkdownLGD
from cdodash.models.nig import NIG

# To add a model, list it here. It then appears in every page, command and file.
_LISTED: tuple[type[Model], ...] = (Gaussian, ShiftedGamma, NIG, DoubleT)

MODELS = {kind.key: kind for kind in _LISTED}
# The names of each model's shape parameters, and every one of those by name.
SHAPES = {key: tuple(kind.sliders()) for key, kind in MODELS.items()}
PARAMETERS = {name: each for kind in _LISTED for name, each in kind.sliders().items()}
if len(PARAMETERS) < sum(map(len, SHAPES.values())):
    raise TypeError(f"Parameters are keys in addresses, so no two may share a name: {SHAPES}")

LGD_LAWS: dict[str, type[LGD]] = {
    BetaLGD.key: BetaLGD,
    FactorBetaLGD.key: FactorBetaLGD,
    MarkdownLGD.key: MarkdownLGD,
    DiscreteLGD.key: DiscreteLGD,
}

T = TypeVar("T")


def to_spec(item: Model | LGD | None) -> dict[str, Any]:
    """Its key and parameters, such as {"key": "gamma", "a": 1.0}. No LGD law is "fixed"."""
    if item is None:
        return {"key": "fixed"}
    return {"key": item.key, **{name: getattr(item, name) for name in _parameters(type(item))}}


def model_from_spec(spec: Mapping[str, Any]) -> Model:
    return _built("model", MODELS, spec)


def lgd_from_spec(spec: Mapping[str, Any] | None) -> LGD | None:
    return None if spec is None or spec.get("key") == "fixed" else _built("lgd", LGD_LAWS, spec)


def _parameters(kind: type) -> list[str]:
    return [field.name for field in dataclasses.fields(kind)]


def _built(what: str, kinds: Mapping[str, type[T]], spec: Mapping[str, Any]) -> T:
    parameters = dict(spec)
    kind = kinds[checks.one_of(what, parameters.pop("key", None), kinds)]
    for name in parameters:
        checks.one_of(f"a parameter of {kind.__name__}", name, _parameters(kind))
    return kind(**parameters)
