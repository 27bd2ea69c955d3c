"""How a surface was calibrated, in plain values that outlive any one version of the code."""

from dataclasses import dataclass
from functools import cached_property

from cdodash.storage.identifiers import digest

Parameters = tuple[tuple[str, float], ...]


@dataclass(frozen=True)
class Method:
    model: str
    parameters: Parameters = ()

    @cached_property
    def id(self) -> str:
        return self.model if not self.parameters else f"{self.model}-{digest(repr(self), 8)}"

    @property
    def label(self) -> str:
        return self.model.capitalize()

    @property
    def rank(self) -> str:
        return "" if self.model == "gaussian" else self.model
