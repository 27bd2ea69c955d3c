"""The levels that a pool's loss or recoveries can reach at one date, and their probabilities.

The distribution is the mixture, over the factor nodes, of the conditional one: a point in a large
pool, a binomial in a homogeneous one, and a convolution on a lattice in any other. Where a random
LGD makes the levels continuous, each mass is split between two points of a fine grid.
"""

import math
from dataclasses import dataclass
from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

from cdodash.arrays import Array, floats
from cdodash.loss import binomial, lattice
from cdodash.loss.beta_sums import mixed_sums
from cdodash.loss.conditional_pool import ConditionalPool, FactorNodes
from cdodash.loss.stop_losses import names_on_lattice

_LATTICE_POINTS = 2000


@dataclass(frozen=True, eq=False)
class Masses:
    """`spacing` is what one more default adds near each level, where a random LGD makes it vary."""

    levels: Array
    probabilities: Array
    spacing: Array | None = None


def of_large_pool(
    conditional_pool: ConditionalPool, nodes: FactorNodes, recoveries: bool
) -> Masses:
    totals = nodes.mean(conditional_pool.shares, recoveries)[0]
    levels, where = np.unique(totals, return_inverse=True)
    return Masses(levels, floats(np.bincount(where, nodes.weight[0])))


def of_homogeneous_pool(
    conditional_pool: ConditionalPool, nodes: FactorNodes, recoveries: bool, grain: float
) -> Masses:
    size = len(conditional_pool.pool.name_weights)
    live = nodes.weight[0] > 0
    weight, default = nodes.weight[0, live], nodes.default[0, 0, live]
    severity = nodes.severities(recoveries)[0, 0, 0]
    shares = np.arange(size + 1) / size
    masses = binomial.count_probabilities(size, default)
    step = grain / math.ceil(_LATTICE_POINTS * grain)
    points = np.append(np.arange(0.0, 1 - step / 2, step), 1.0)

    if conditional_pool.lgd_follows_factor:
        masses *= weight[:, None]
        matters, each = masses > 1e-18, severity[live]
        mass, split = masses[matters], _Split.of(np.outer(each, shares)[matters], points)
        probabilities = split.deposit(mass)
        moments = split.deposit(mass * (each / size).repeat(matters.sum(axis=1)))
        return Masses(points, probabilities, moments / np.maximum(probabilities, 1e-300))
    by_count = weight @ masses
    if law := conditional_pool.severity_law(recoveries):
        totals, chances = mixed_sums(law, by_count)
        probabilities = deposit(totals / size, chances, points)
        spacing = np.full_like(points, (law.mean + law.vol**2 / law.mean) / size)
        return Masses(points, probabilities, spacing)
    return (
        Masses(shares * severity, by_count) if severity.any() else Masses(np.zeros(1), np.ones(1))
    )


def on_lattice(conditional_pool: ConditionalPool, nodes: FactorNodes, recoveries: bool) -> Masses:
    names = names_on_lattice(conditional_pool, nodes, recoveries)
    probabilities = lattice.mixture(names, nodes.weight[0])
    levels = floats(names.unit * np.arange(len(probabilities)))
    return Masses(*_ending_at(float((names.copies @ names.largest).max()), levels, probabilities))


def _ending_at(most: float, levels: Array, probabilities: Array) -> tuple[Array, Array]:
    """Splitting can put mass past the greatest possible loss. Gather it there, keeping the mean."""
    inside = levels < most - 1e-12
    kept, short = probabilities[inside], most - levels[inside]
    excess = probabilities[~inside] @ (levels[~inside] - most)
    made_up_above = np.cumsum((kept * short)[::-1])[::-1] - kept * short
    moved = np.clip((excess - made_up_above) / short, 0.0, kept)
    at_most = probabilities[~inside].sum() + moved.sum()
    return np.append(levels[inside], most), np.append(kept - moved, at_most)


def deposit(levels: Array, masses: Array, points: Array) -> Array:
    """Split each mass between the two points around it, keeping its mean.

    The points are evenly spaced from zero, except perhaps the last.
    """
    return _Split.of(levels, points).deposit(masses)


class _Split(NamedTuple):
    """For each level, the point below it, and the share of its mass for the point above."""

    cell: NDArray[np.intp]
    upper: Array
    points: int

    @classmethod
    def of(cls, levels: Array, points: Array) -> "_Split":
        last = len(points) - 2
        position = np.maximum(levels * (1 / points[1]), 0.0)
        cell = np.minimum(position.astype(np.intp), last)
        position -= cell
        position[cell == last] *= points[1] / (points[-1] - points[-2])
        return cls(cell, np.minimum(position, 1.0, out=position), len(points))

    def deposit(self, masses: Array) -> Array:
        upper = masses * self.upper
        found = floats(np.bincount(self.cell, masses - upper, self.points))
        found[1:] += np.bincount(self.cell, upper, self.points - 1)
        return found
