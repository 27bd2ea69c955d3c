"""Where a fit may look: each parameter's bounds, in a coordinate that straightens the valleys."""

import dataclasses
import math
from collections.abc import Sequence

from cdodash import checks
from cdodash.models.base import Model, checked_rho
from cdodash.models.parameters import Axis, Values

_NEAR_BOUND = 1e-9
_INTERIOR_RHO = 0.99


def on_bounds(axes: Sequence[Axis], point: Sequence[float]) -> tuple[str, ...]:
    return tuple(
        axis.name
        for axis, x in zip(axes, point, strict=True)
        if min(x - axis.bounds[0], axis.bounds[1] - x) < _NEAR_BOUND
    )


def _rho_axis(points: int, highest: float) -> Axis:
    """1 − √(1 − ρ), in which prices are smooth up to ρ = 1."""
    end = 1 - math.sqrt(1 - highest)
    grid = tuple(end * ((at + 0.5) / points) ** 1.7 for at in range(points))
    return Axis("rho", (0.0, end), grid, lambda x, _: x * (2 - x))


# Fewer correlations for each shape where there are more shapes, by the number of shape axes.
_RHO_POINTS = (40, 12, 8)


def parameter_names(kind: type) -> tuple[str, ...]:
    return tuple(field.name for field in dataclasses.fields(kind))


def shape_of(model: Model) -> dict[str, float]:
    return {name: getattr(model, name) for name in parameter_names(type(model))}


class Space:
    """The free parameters of a class of models, around those that are `held`.

    With `interior`, correlation stops at 99%, and a search prefers any local minimum below that.
    """

    def __init__(self, kind: type[Model], held: Values, interior: bool = False) -> None:
        self.kind, self.held, self.interior = kind, _checked_held(kind, held), interior
        free = [name for name in parameter_names(kind) if name not in self.held]
        self.shape_axes = tuple(axis for axis in kind.search_axes(self.held) if axis.name in free)
        if unknown := set(free) - {axis.name for axis in self.shape_axes}:
            raise ValueError(
                f"model {kind.__name__} has no search range for {', '.join(sorted(unknown))}: "
                "declare it with a Parameter, or hold it fixed"
            )
        rho_axis = _rho_axis(_RHO_POINTS[min(len(free), 2)], _INTERIOR_RHO if interior else 1.0)
        self.rho_axes = () if "rho" in self.held else (rho_axis,)
        # A held value that the model refuses is reported now, in the model's words.
        self.model([axis.grid[0] for axis in self.shape_axes])

    @property
    def axes(self) -> tuple[Axis, ...]:
        """The shape's, and then the correlation's."""
        return self.shape_axes + self.rho_axes

    def model(self, point: Sequence[float]) -> Model:
        values = {name: value for name, value in self.held.items() if name != "rho"}
        for axis, x in zip(self.shape_axes, point, strict=False):
            values[axis.name] = axis.value(float(x), values)
        return self.kind(**values)

    def rho(self, point: Sequence[float]) -> float:
        return self.rho_axes[0].value(float(point[-1]), {}) if self.rho_axes else self.held["rho"]


def _checked_held(kind: type[Model], held: Values) -> dict[str, float]:
    names = ("rho", *parameter_names(kind))
    for name in held:
        checks.one_of(f"a fixed parameter of {kind.__name__}", name, names)
    return {
        name: checked_rho(held[name]) if name == "rho" else checks.number(name, held[name])
        for name in names
        if name in held
    }
