"""Names and line styles that tell apart the results in one chart."""

from collections import Counter
from collections.abc import Sequence
from typing import Any, NamedTuple

from cdodash.calibration.market import Market
from cdodash.models.base import Model
from cdodash.models.catalog import MODELS
from cdodash.plotting import base
from cdodash.plotting.labels import MODEL_LABELS, method_label
from cdodash.plotting.parts import Style
from cdodash.storage.methods import Method


class Item(NamedTuple):
    """A result, with the name that the caller gave it, if any."""

    result: Any
    name: str = ""

    @property
    def market(self) -> Market | None:
        return getattr(self.result, "market", None)

    @property
    def model(self) -> Model | None:
        model = getattr(self.result, "model", None)
        return model if isinstance(model, Model) else None

    @property
    def method(self) -> str:
        """Its model and LGD law in words, without a shape that is the model's usual one."""
        if self.model is None:
            return ""
        if self.model.key not in MODELS:
            return self.model.name
        lgd, conventions = (
            getattr(self.result, "lgd", None),
            getattr(self.result, "conventions", ()),
        )
        method = Method(self.model, lgd, conventions)
        key = self.model.key
        return MODEL_LABELS[key] if method.is_standard else method_label(key, method.label)


def styled(items: Sequence[Item], noun: str) -> dict[str, tuple[Any, Style]]:
    """Each result by its name. It has its model's colour, unless it would share that."""
    keys = [item.model.key if item.model else "" for item in items]
    by_model = len(set(keys)) == len(keys) and all(key in MODELS for key in keys)
    return {
        name: (item.result, base.model_line(key) if by_model else _series_line(place, key))
        for place, (name, item, key) in enumerate(zip(names(items, noun), items, keys, strict=True))
    }


def names(items: Sequence[Item], noun: str) -> list[str]:
    """The caller's names; or else the model, and whatever else differs; and last a number."""
    markets = [item.market for item in items]
    parts = [[item.method for item in items]]
    for describe in (_index, _tenor, _date, _basis):
        texts = [describe(market) if market else "" for market in markets]
        is_told_apart = len(set(zip(*parts, strict=True))) == len(items)
        if len(set(texts)) > 1 and not (describe is _basis and is_told_apart):
            parts.append(texts)
    found = [
        item.name or ", ".join(filter(None, texts)) or noun
        for item, *texts in zip(items, *parts, strict=True)
    ]
    counts, seen = Counter(found), Counter[str]()
    for place, name in enumerate(found):
        seen[name] += 1
        found[place] = f"{name} {seen[name]}" if counts[name] > 1 else name
    return found


def title_of(subject: str, items: Sequence[Item]) -> str:
    labels = {item.market.label for item in items if item.market}
    return f"{subject}: {labels.pop()}" if len(labels) == 1 else subject


def basis_of(items: Sequence[Item]) -> list[str]:
    """A note that says which contract the figures rest on, and any caveats about the pool."""
    markets = list(dict.fromkeys(item.market for item in items if item.market))
    summaries = list(dict.fromkeys(market.contract_summary for market in markets))
    if len(summaries) > 2:
        summaries = list(dict.fromkeys(f"{market.contract} contract" for market in markets))
    if not summaries:
        return []
    origins = {market.origin for market in markets}
    rebuilt = " Some quotes are rebuilt from published correlations." * ("rebuilt" in origins)
    caveats = markets[0].notes if len(markets) == 1 else ()
    return [f"On the {'; and the '.join(summaries)}.{rebuilt}", *caveats]


def _series_line(place: int, key: str) -> Style:
    dash = MODELS[key].style.dash if key in MODELS else "solid"
    return {"color": base.series_colour(place), "dash": dash, "width": 2.2}


def _index(market: Market) -> str:
    return f"{market.index} S{market.series}" if market.series else market.index


def _tenor(market: Market) -> str:
    return f"{market.tenor:g}Y"


def _date(market: Market) -> str:
    return str(market.date)


def _basis(market: Market) -> str:
    return market.contract_summary
