"""How a surface was calibrated: a model, an LGD law, and any conventions put over the markets'."""

import json
from collections.abc import Sequence
from dataclasses import asdict, dataclass
from functools import cached_property, lru_cache
from typing import Any

from cdodash.calibration.batch import STANDARD_MODELS, Conventions
from cdodash.instruments.curves import DiscountCurve
from cdodash.models.base import Model
from cdodash.models.catalog import MODELS, lgd_from_spec, model_from_spec, to_spec
from cdodash.models.lgd import LGD, DiscreteLGD
from cdodash.storage.identifiers import digest

_SYMBOLS = {"alpha": "α", "beta": "β", "nu": "ν"}


@dataclass(frozen=True)
class Method:
    model: Model
    lgd: LGD | None = None
    conventions: Conventions = ()

    @cached_property
    def text(self) -> str:
        """The stored form. Equal methods have equal text."""
        fields = {
            "model": to_spec(self.model),
            "lgd": to_spec(self.lgd),
            "conventions": dict(self.conventions),
        }
        return json.dumps(fields, sort_keys=True, separators=(",", ":"), default=asdict)

    @cached_property
    def id(self) -> str:
        return self.model.key if self.is_standard else f"{self.model.key}-{digest(self.text, 8)}"

    @property
    def is_standard(self) -> bool:
        return self.model in STANDARD_MODELS and self.lgd is None and not self.conventions

    @property
    def label(self) -> str:
        shape = [f"{_SYMBOLS.get(k, k)} = {v:.4g}" for k, v in _parameters(self.model).items()]
        parts = [self.model.name + (f" ({', '.join(shape)})" if shape else "")]
        if self.lgd is not None:
            parts.append(f"{self.lgd.name.lower()} LGD ({_lgd_settings(self.lgd)})")
        return ", ".join(
            [*parts, *(_convention_label(*convention) for convention in self.conventions)]
        )

    @property
    def rank(self) -> tuple[bool, int, str]:
        """The standard three come first, in the order that every page shows them."""
        return not self.is_standard, list(MODELS).index(self.model.key), self.text


@lru_cache(maxsize=256)
def method_from(text: str) -> Method:
    fields = json.loads(text)
    conventions = tuple(
        (name, DiscountCurve(**value) if isinstance(value, dict) else value)
        for name, value in sorted(fields["conventions"].items())
    )
    lgd = lgd_from_spec(fields["lgd"])
    return Method(model_from_spec(fields["model"]), lgd, conventions)


def _parameters(law: Model | LGD) -> dict[str, float]:
    return {name: value for name, value in to_spec(law).items() if name != "key"}


def _lgd_settings(lgd: LGD) -> str:
    if not isinstance(lgd, DiscreteLGD):
        return ", ".join(f"{name} {100 * value:.4g}%" for name, value in _parameters(lgd).items())
    grid = f"recoveries {_percents(lgd.recoveries)}" if lgd.recoveries else "around the recovery"
    is_usual = lgd.probabilities == DiscreteLGD().probabilities
    return grid if is_usual else f"{grid}, chances {_percents(lgd.probabilities or ())}"


def _percents(fractions: Sequence[float]) -> str:
    return "/".join(f"{100 * each:.4g}" for each in fractions) + "%"


def _convention_label(name: str, value: Any) -> str:
    if name == "names":
        return "large pool" if value is None else f"{value:,} names"
    return "a discount curve" if isinstance(value, DiscountCurve) else f"{name} {100 * value:.4g}%"
