"""The distribution of a pool's loss, or of its recoveries, at one horizon."""

import math
from dataclasses import dataclass
from typing import TYPE_CHECKING

import numpy as np

from cdodash import checks
from cdodash.arrays import Array, floats, frozen
from cdodash.frames import frame
from cdodash.models.base import Model, checked_model, checked_rho
from cdodash.pricing import binomial, lattice
from cdodash.pricing.base_tranches import names_on_lattice, severity_law
from cdodash.pricing.beta_sums import BetaSums
from cdodash.pricing.panels import Resolution
from cdodash.pricing.pool import Pool
from cdodash.pricing.states import Economy, States

if TYPE_CHECKING:
    import pandas as pd

_LATTICE_POINTS = 2000
_LARGE_POOL_GRAIN = 1 / 400
_BATCH = 128


@dataclass(frozen=True, eq=False)
class Distribution:
    """`probabilities` of rising `levels`, as fractions of the pool.

    `no_default` and `all_default` are the chances that no name, or every name, defaults.
    """

    levels: Array
    probabilities: Array
    no_default: float
    all_default: float
    _grain: float
    _ends_in_atom: bool

    @property
    def mean(self) -> float:
        return float(self.levels @ self.probabilities)

    def value_at_risk(self, confidence: float) -> float:
        """The smallest level x with P(L ≤ x) ≥ `confidence`."""
        return float(self.levels[self._index_at(confidence)])

    def expected_shortfall(self, confidence: float) -> float:
        """The mean of the worst 1 − `confidence` of outcomes."""
        level = self.value_at_risk(confidence)
        excess = np.maximum(self.levels - level, 0.0) @ self.probabilities
        return float(level + excess / (1 - confidence))

    def density(self) -> tuple[Array, Array]:
        """A curve to plot, at the resolution of one default so that no lattice shows through.

        It leaves out the atom at zero, and the one where all default if the LGD is fixed.
        """
        masses = self.probabilities.copy()
        masses[0] -= self.no_default
        masses[-1] -= self.all_default if self._ends_in_atom else 0.0
        cells = max(math.ceil(self.levels[-1] / self._grain - 1e-6), 1)
        points = self._grain * np.arange(cells + 1)
        curve = _deposit(self.levels, np.maximum(masses, 0.0), points) / self._grain
        inner = slice(1, -1 if cells > 1 else None)
        return points[inner], curve[inner]

    def to_frame(self) -> "pd.DataFrame":
        return frame(level=self.levels, probability=self.probabilities)

    def _index_at(self, confidence: float) -> int:
        confidence = checks.number("confidence", confidence, 0, 1, open_low=True, open_high=True)
        reached = np.searchsorted(np.cumsum(self.probabilities), confidence * (1 - 1e-13))
        return min(int(reached), len(self.levels) - 1)


def loss_distribution(pool: Pool, model: Model, rho: float, horizon: float) -> Distribution:
    """The share of the pool that is lost within `horizon` years."""
    return _distribution(_economy(pool, model, horizon), checked_rho(rho), recoveries=False)


def recovery_distribution(pool: Pool, model: Model, rho: float, horizon: float) -> Distribution:
    """The share of the pool that is recovered from defaults within `horizon` years."""
    return _distribution(_economy(pool, model, horizon), checked_rho(rho), recoveries=True)


def default_correlation(pool: Pool, model: Model, rho: float, horizon: float) -> float:
    """The correlation of two names' default indicators; over unlike names, the mean of all pairs.

    It is NaN if no two names' fates are both in doubt.
    """
    checks.instance("pool", pool, Pool)
    economy = _economy(Pool(pool.hazard), model, horizon)
    states = economy.states(checked_rho(rho))
    q = economy.default_probability
    doubtful = (q[:, 0] > 0) & (q[:, 0] < 1)
    scaled = (states.default[doubtful, 0] - q[doubtful]) / np.sqrt(q * (1 - q))[doubtful]
    count = len(scaled)
    if count == 1 == len(q):
        return float(scaled[0] ** 2 @ states.weight[0])
    if count < 2:
        return math.nan
    pairs = scaled.sum(axis=0) ** 2 - (scaled**2).sum(axis=0)
    return float(pairs @ states.weight[0] / (count * (count - 1)))


def _economy(pool: Pool, model: Model, horizon: float) -> Economy:
    times = floats([checks.number("horizon", horizon, 0, checks.MAX_YEARS)])
    return Economy(checks.instance("pool", pool, Pool), checked_model(model), times)


def _distribution(economy: Economy, rho: float, recoveries: bool) -> Distribution:
    pool = economy.pool
    states = economy.states(rho, resolution=_resolution(economy))
    weight, default = states.weight[0], states.default[:, 0]
    severity = (1 - states.lgd if recoveries else states.lgd)[:, 0]
    typical = float(economy.shares @ (1 - economy.lgd if recoveries else economy.lgd).ravel())
    is_fixed = not (economy.lgd_follows_factor or pool.independent_lgd)

    if pool.size is None:
        levels, where = np.unique(economy.shares @ (severity * default), return_inverse=True)
        probabilities = floats(np.bincount(where, weight))
        # Anything short of certainty leaves some of infinitely many names on the other side.
        none, every = (default < 1e-9).all(axis=0) * 1.0, (default > 1 - 1e-6).all(axis=0) * 1.0
        grain = _LARGE_POOL_GRAIN * (typical or 1.0)
    else:
        copies = pool.size // len(default)
        none, every = (1 - default).prod(axis=0) ** copies, default.prod(axis=0) ** copies
        grain = (typical or 1.0) / pool.size
        build = _of_like_names if pool.is_homogeneous else _of_unlike_names
        levels, probabilities = build(economy, states, recoveries, grain)
    return Distribution(
        frozen(levels),
        frozen(probabilities / probabilities.sum()),
        min(float(weight @ none), 1.0),
        min(float(weight @ every), 1.0),
        grain,
        is_fixed,
    )


def _resolution(economy: Economy) -> Resolution:
    """Single probabilities need finer states than prices, and finest where each is a level."""
    if economy.pool.size is None:
        return Resolution(splits=400 if economy.pool.is_homogeneous else 40, order=1)
    if economy.lgd_follows_factor and economy.pool.is_homogeneous:
        return Resolution(splits=10, order=2)
    return Resolution(splits=2)


def _of_like_names(
    economy: Economy, states: States, recoveries: bool, grain: float
) -> tuple[Array, Array]:
    size = len(economy.pool.name_weights)
    live = states.weight[0] > 0
    weight, default = states.weight[0, live], states.default[0, 0, live]
    severity = (1 - states.lgd if recoveries else states.lgd)[0, 0]
    shares = np.arange(size + 1) / size
    masses = binomial.count_probabilities(size, default) * weight[:, None]
    step = grain / math.ceil(_LATTICE_POINTS * grain)
    points = np.append(np.arange(0.0, 1 - step / 2, step), 1.0)

    if economy.lgd_follows_factor:
        state, count = np.nonzero(masses > 1e-20)
        return points, _deposit(severity[live][state] * shares[count], masses[state, count], points)
    by_count = masses.sum(axis=0)
    law = severity_law(economy, recoveries)
    if law is None:
        return (shares * severity, by_count) if severity.any() else (np.zeros(1), np.ones(1))
    sums, probabilities = BetaSums.of(law, size), np.zeros_like(points)
    counts = np.flatnonzero(by_count > 1e-20)
    for batch in np.array_split(counts, len(counts) // _BATCH + 1):
        totals, chances = sums.distributions(batch)
        some = chances > 0
        probabilities += _deposit(
            totals[some] / size, (chances * by_count[batch, None])[some], points
        )
    return points, probabilities


def _of_unlike_names(
    economy: Economy, states: States, recoveries: bool, grain: float
) -> tuple[Array, Array]:
    names = names_on_lattice(economy, states, recoveries)
    probabilities = lattice.mixture(names, states.weight[0])
    levels = floats(names.unit * np.arange(len(probabilities)))
    return _ending_at(float(names.largest.sum(axis=0).max()), levels, probabilities)


def _ending_at(most: float, levels: Array, probabilities: Array) -> tuple[Array, Array]:
    """Splitting can put mass past the greatest possible loss. Gather it there, keeping the mean."""
    inside = levels < most - 1e-12
    kept, short = probabilities[inside], most - levels[inside]
    excess = probabilities[~inside] @ (levels[~inside] - most)
    made_up_above = np.cumsum((kept * short)[::-1])[::-1] - kept * short
    moved = np.clip((excess - made_up_above) / short, 0.0, kept)
    at_most = probabilities[~inside].sum() + moved.sum()
    return np.append(levels[inside], most), np.append(kept - moved, at_most)


def _deposit(levels: Array, masses: Array, points: Array) -> Array:
    """Split each mass between the two points around it, keeping its mean.

    The points are evenly spaced from zero, except perhaps the last.
    """
    cell = np.clip((levels / points[1]).astype(np.intp), 0, len(points) - 2)
    upper = masses * np.clip((levels - points[cell]) / np.diff(points)[cell], 0.0, 1.0)
    count = len(points)
    return floats(np.bincount(cell, masses - upper, count) + np.bincount(cell + 1, upper, count))
