"""The distribution of a pool's loss, or of its recoveries, at one horizon.

P(L = x) = Σ weight × P(L = x | factor), over finer factor nodes than a price needs. Value at risk
at level c is the smallest x with P(L ≤ x) ≥ c, and expected shortfall is x + E[(L − x)⁺]/(1 − c).
"""

import math
from dataclasses import dataclass, field
from typing import TYPE_CHECKING

import numpy as np

from cdodash import checks
from cdodash.arrays import Array, floats, frozen
from cdodash.frames import Tabular, frame
from cdodash.instruments.pool import Pool
from cdodash.loss.conditional_pool import ConditionalPool
from cdodash.loss.factor_quadrature import Resolution
from cdodash.loss.levels import deposit, of_homogeneous_pool, of_large_pool, on_lattice
from cdodash.loss.stop_losses import is_binomial
from cdodash.models.base import Model, checked_model, checked_rho

if TYPE_CHECKING:
    import pandas as pd

_LARGE_POOL_DRAWN_AS = 400
_NODE_SPACING = 0.015


@dataclass(frozen=True, eq=False)
class Distribution(Tabular):
    """The distribution of a pool's loss, or of its recoveries, at one horizon.

    Attributes:
        levels: The possible outcomes, rising, as fractions of the pool.
        probabilities: The probability of each level.
        no_default: The probability that no name defaults.
        all_default: The probability that every name defaults.
        subject: "loss" or "recovery".
        model: The model that it comes from.
        horizon: In years.

    Example:
        >>> import cdodash as cdo
        >>> losses = cdo.loss_distribution(cdo.Pool(0.01), cdo.Gaussian(), 0.3, horizon=5)
        >>> round(losses.mean, 4), round(losses.value_at_risk(0.99), 3)
        (0.0293, 0.197)
    """

    levels: Array
    probabilities: Array
    no_default: float
    all_default: float
    _grain: float = field(repr=False)
    _spacing: Array | None = field(repr=False)
    _ends_in_atom: bool = field(repr=False)
    subject: str = "loss"
    model: Model | None = None
    horizon: float | None = None

    @property
    def mean(self) -> float:
        """The expected outcome, as a fraction of the pool."""
        return float(self.levels @ self.probabilities)

    def value_at_risk(self, confidence: float) -> float:
        """The smallest level x with P(L ≤ x) ≥ `confidence`, a fraction such as 0.99."""
        return float(self.levels[self._index_at(confidence)])

    def expected_shortfall(self, confidence: float) -> float:
        """The mean of the worst 1 − `confidence` of outcomes, as a fraction of the pool."""
        level = self.value_at_risk(confidence)
        excess = np.maximum(self.levels - level, 0.0) @ self.probabilities
        return float(level + excess / (1 - confidence))

    def density(self) -> tuple[Array, Array]:
        """A curve to plot, at the resolution of one default so that no lattice shows through.

        It leaves out the atom at zero, and the one where all default if the LGD is fixed.

        Returns:
            Levels as fractions of the pool, and the probability density at each.
        """
        masses = self.probabilities.copy()
        masses[0] -= self.no_default
        masses[-1] -= min(self.all_default, masses[-1]) if self._ends_in_atom else 0.0
        masses = np.maximum(masses, 0.0)
        if self._spacing is not None:
            masses = _spread_out(self.levels, masses, self._spacing)
            # The factor nodes also leave peaks, unevenly spaced, which take several passes.
            between_nodes = _NODE_SPACING * np.sqrt(self.levels)
            for _ in range(3):
                masses = _spread_out(self.levels, masses, between_nodes)
        cells = max(math.ceil(self.levels[-1] / self._grain - 1e-6), 1)
        points = self._grain * np.arange(cells + 1)
        # The last points' widths may reach past the greatest loss, where there is no room for mass.
        past = np.clip((points - self.levels[-1]) / self._grain + 1, 0.0, 1.0)
        curve = deposit(self.levels, masses, points) / (self._grain * (1 - past**2 / 2))
        inner = slice(1, -1 if cells > 1 else None)
        return points[inner], curve[inner]

    def to_frame(self) -> "pd.DataFrame":
        """A row for each level, with its probability."""
        return frame(level=self.levels, probability=self.probabilities)

    def _index_at(self, confidence: float) -> int:
        confidence = checks.number("confidence", confidence, 0, 1, open_low=True, open_high=True)
        reached = np.searchsorted(np.cumsum(self.probabilities), confidence * (1 - 1e-13))
        return min(int(reached), len(self.levels) - 1)


def loss_distribution(pool: Pool, model: Model, rho: float, horizon: float) -> Distribution:
    """The share of the pool that is lost by a horizon.

    Args:
        pool: The names.
        model: The default model.
        rho: The correlation, from 0 to 1.
        horizon: In years.

    Returns:
        A `Distribution` of fractions of the pool.

    Example:
        >>> import cdodash as cdo
        >>> losses = cdo.loss_distribution(cdo.Pool(0.01), cdo.ShiftedGamma(1), 0.3, horizon=5)
        >>> round(losses.mean, 4), round(losses.all_default, 4)
        (0.0293, 0.0063)
    """
    return _distribution(pool, model, rho, horizon, recoveries=False)


def recovery_distribution(pool: Pool, model: Model, rho: float, horizon: float) -> Distribution:
    """The share of the pool that is recovered from defaults by a horizon.

    Args:
        pool: The names.
        model: The default model.
        rho: The correlation, from 0 to 1.
        horizon: In years.

    Returns:
        A `Distribution` of fractions of the pool.

    Example:
        >>> import cdodash as cdo
        >>> recovered = cdo.recovery_distribution(cdo.Pool(0.01), cdo.Gaussian(), 0.3, horizon=5)
        >>> round(recovered.mean, 4)
        0.0195
    """
    return _distribution(pool, model, rho, horizon, recoveries=True)


def default_correlation(pool: Pool, model: Model, rho: float, horizon: float) -> float:
    """The correlation of two names' default indicators at a horizon.

    Args:
        pool: The names.
        model: The default model.
        rho: The correlation, from 0 to 1.
        horizon: In years.

    Returns:
        The correlation; in a heterogeneous pool, the mean over all pairs. It is NaN unless two
        names each have a default probability strictly between 0 and 1.

    Example:
        >>> import cdodash as cdo
        >>> round(cdo.default_correlation(cdo.Pool(0.01), cdo.Gaussian(), 0.3, horizon=5), 3)
        0.097
    """
    checks.instance("pool", pool, Pool)
    names = Pool(pool.hazard)
    conditional_pool = _conditional_pool(names, model, horizon, by_name=not names.is_homogeneous)
    nodes = conditional_pool.nodes(checked_rho(rho))
    q = conditional_pool.default_probability
    doubtful = (q[:, 0] > 0) & (q[:, 0] < 1)
    scaled = (nodes.default[doubtful, 0] - q[doubtful]) / np.sqrt(q * (1 - q))[doubtful]
    count = len(scaled)
    if count == 1 == len(q):
        return float(scaled[0] ** 2 @ nodes.weight[0])
    if count < 2:
        return math.nan
    pairs = scaled.sum(axis=0) ** 2 - (scaled**2).sum(axis=0)
    return float(pairs @ nodes.weight[0] / (count * (count - 1)))


def _conditional_pool(
    pool: Pool, model: Model, horizon: float, by_name: bool = False
) -> ConditionalPool:
    checks.instance("pool", pool, Pool)
    times = floats([checks.number("horizon", horizon, 0, checks.MAX_YEARS)])
    return ConditionalPool(pool, checked_model(model), times, by_name=by_name)


def _distribution(
    pool: Pool, model: Model, rho: float, horizon: float, recoveries: bool
) -> Distribution:
    conditional_pool = _conditional_pool(pool, model, horizon)
    nodes = conditional_pool.nodes(checked_rho(rho), resolution=_resolution(conditional_pool))
    weight, default = nodes.weight[0], nodes.default[:, 0]
    typical = float(
        conditional_pool.shares
        @ (1 - conditional_pool.lgd if recoveries else conditional_pool.lgd).ravel()
    )
    grain = (typical if typical > 1e-3 else 1.0) / (pool.size or _LARGE_POOL_DRAWN_AS)
    if pool.size is None:
        masses = of_large_pool(conditional_pool, nodes, recoveries)
        # Anything short of certainty leaves some of infinitely many names on the other side.
        none, every = (default < 1e-9).all(axis=0) * 1.0, (default > 1 - 1e-6).all(axis=0) * 1.0
    else:
        if is_binomial(conditional_pool):
            masses = of_homogeneous_pool(conditional_pool, nodes, recoveries, grain)
        else:
            masses = on_lattice(conditional_pool, nodes, recoveries)
        copies = conditional_pool.copies[:, None]
        none, every = ((1 - default) ** copies).prod(axis=0), (default**copies).prod(axis=0)
    return Distribution(
        levels=frozen(masses.levels),
        probabilities=frozen(masses.probabilities / masses.probabilities.sum()),
        no_default=min(float(weight @ none), 1.0),
        all_default=min(float(weight @ every), 1.0),
        _grain=grain,
        _spacing=masses.spacing,
        _ends_in_atom=not (conditional_pool.lgd_follows_factor or pool.independent_lgd),
        subject="recovery" if recoveries else "loss",
        model=model,
        horizon=float(horizon),
    )


def _resolution(conditional_pool: ConditionalPool) -> Resolution:
    """Single probabilities need finer nodes than prices, and finest where each is a level."""
    if conditional_pool.pool.size is None:
        return Resolution(splits=400 if conditional_pool.pool.is_homogeneous else 40, order=1)
    if conditional_pool.lgd_follows_factor and conditional_pool.pool.is_homogeneous:
        return Resolution(splits=10, order=2)
    return Resolution(splits=2)


def _spread_out(levels: Array, masses: Array, spacing: Array) -> Array:
    """Share each mass evenly over the `spacing` around it, which fills a comb of that spacing."""
    step = levels[1]
    width = np.maximum(spacing, step)
    # No mass may leave the pool: the width is cut short at zero, and folded back at the top.
    low, high = np.maximum(levels - width / 2, 0.0), levels + width / 2
    heights = np.tile(masses * step / (high - low), 2)
    starts = np.append(low, np.minimum(2 - high, 1.0))
    ends = np.append(np.minimum(high, 1.0), np.ones_like(high))
    edges = step * np.arange(len(levels) + 2)
    rises = deposit(starts + step / 2, heights, edges) - deposit(ends + step / 2, heights, edges)
    return np.maximum(np.cumsum(rises)[: len(levels)], 0.0)
