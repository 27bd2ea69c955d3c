"""Where a fit may look: each parameter's bounds, in a coordinate that straightens the valleys."""

import dataclasses
import math
from collections.abc import Callable, Mapping, Sequence
from dataclasses import dataclass

from cdodash import checks
from cdodash.models.base import Model, checked_rho

_Values = Mapping[str, float]
_NEAR_BOUND = 1e-9


@dataclass(frozen=True)
class Axis:
    """A parameter's coordinate: its `bounds`, the `grid` of first tries, and the way back.

    `value` also gets the parameters that are held, or that come earlier in the model.
    """

    name: str
    bounds: tuple[float, float]
    grid: tuple[float, ...]
    value: Callable[[float, _Values], float]


def on_bounds(axes: Sequence[Axis], point: Sequence[float]) -> tuple[str, ...]:
    return tuple(
        axis.name
        for axis, x in zip(axes, point, strict=True)
        if min(x - axis.bounds[0], axis.bounds[1] - x) < _NEAR_BOUND
    )


def log_axis(
    name: str, low: float, high: float, grid: Sequence[float], origin: float = 0.0
) -> Axis:
    """The logarithm of the distance above `origin`."""
    start, end, *tries = (math.log(value - origin) for value in (low, high, *grid))
    exact = {start: low, end: high}
    return Axis(name, (start, end), tuple(tries), lambda x, _: exact.get(x, origin + math.exp(x)))


def _rho_axis(points: int, highest: float) -> Axis:
    """1 − √(1 − ρ), in which prices are smooth up to ρ = 1."""
    end = 1 - math.sqrt(1 - highest)
    grid = tuple(end * ((at + 0.5) / points) ** 1.7 for at in range(points))
    return Axis("rho", (0.0, end), grid, lambda x, _: x * (2 - x))


def _alpha_axis(least: float) -> Axis:
    """Logarithmic near the `least` α that β allows, and like 1/α far above it, as prices are."""
    low, high = 0.05, 50.0
    start, end, *tries = (-math.log1p(2 / above) for above in (low, high, 0.25, 0.8, 2.5, 20))
    exact = {start: low, end: high}
    return Axis(
        "alpha", (start, end), tuple(tries), lambda x, _: least + exact.get(x, 2 / math.expm1(-x))
    )


def _beta_for_skewness(x: float, values: _Values) -> float:
    """NIG's skewness, sinh(x), is 3β/(α² − β²). It hardly moves as a fit runs to a large α."""
    product = math.sinh(x) * values["alpha"]
    return 2 * product * values["alpha"] / (3 + math.sqrt(9 + 4 * product**2))


def _nig_axes(held: _Values) -> tuple[Axis, ...]:
    return (
        _alpha_axis(abs(held.get("beta", 0.0))),
        Axis("beta", (-4.0, 4.0), (-2.4, -1.5, -0.7, 0.0, 1.0, 2.2), _beta_for_skewness),
    )


_SHAPE_AXES: dict[str, Callable[[_Values], tuple[Axis, ...]]] = {
    "gaussian": lambda held: (),
    "gamma": lambda held: (log_axis("a", 0.05, 200, (0.1, 0.3, 0.8, 2, 5, 15, 80)),),
    "nig": _nig_axes,
    "double_t": lambda held: (log_axis("nu", 2.05, 100, (2.1, 2.5, 3.3, 5, 10, 40), origin=2),),
}
# Fewer correlations for each shape where there are more shapes, by the number of shape axes.
_RHO_POINTS = (40, 12, 8)


def parameter_names(kind: type) -> tuple[str, ...]:
    return tuple(field.name for field in dataclasses.fields(kind))


def shape_of(model: Model) -> dict[str, float]:
    return {name: getattr(model, name) for name in parameter_names(type(model))}


class Space:
    """The free parameters of a class of models, around those that are `held`."""

    def __init__(self, kind: type[Model], held: _Values, highest_rho: float = 1.0) -> None:
        self.kind, self.held = kind, _checked_held(kind, held)
        free = [name for name in parameter_names(kind) if name not in self.held]
        axes = _SHAPE_AXES[checks.one_of("model", kind.key, _SHAPE_AXES)](self.held) if free else ()
        self.shape_axes = tuple(axis for axis in axes if axis.name in free)
        rho_axis = _rho_axis(_RHO_POINTS[len(free)], highest_rho)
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


def _checked_held(kind: type[Model], held: _Values) -> dict[str, float]:
    names = ("rho", *parameter_names(kind))
    for name in held:
        checks.one_of(f"a fixed parameter of {kind.__name__}", name, names)
    return {
        name: checked_rho(held[name]) if name == "rho" else checks.number(name, held[name])
        for name in names
        if name in held
    }
