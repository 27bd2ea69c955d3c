"""The levels that a pool's loss or recoveries can reach at one date, and their probabilities."""

import math
from dataclasses import dataclass

import numpy as np

from cdodash.arrays import Array, floats
from cdodash.loss import binomial, lattice
from cdodash.loss.base_tranches import names_on_lattice
from cdodash.loss.beta_sums import BetaSums
from cdodash.loss.conditional_pool import ConditionalPool, FactorNodes

_LATTICE_POINTS = 2000
_BATCH = 128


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
    masses = binomial.count_probabilities(size, default) * weight[:, None]
    step = grain / math.ceil(_LATTICE_POINTS * grain)
    points = np.append(np.arange(0.0, 1 - step / 2, step), 1.0)

    if conditional_pool.lgd_follows_factor:
        node, count = np.nonzero(masses > 1e-20)
        each, mass = severity[live][node], masses[node, count]
        probabilities = deposit(each * shares[count], mass, points)
        moments = deposit(each * shares[count], mass * each / size, points)
        return Masses(points, probabilities, moments / np.maximum(probabilities, 1e-300))
    by_count = masses.sum(axis=0)
    if law := conditional_pool.severity_law(recoveries):
        probabilities = _mixed_sums(BetaSums.of(law, size), by_count, points)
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


def _mixed_sums(sums: BetaSums, by_count: Array, points: Array) -> Array:
    probabilities = np.zeros_like(points)
    counts = np.flatnonzero(by_count > 1e-20)
    for batch in np.array_split(counts, len(counts) // _BATCH + 1):
        totals, chances = sums.distributions(batch)
        masses, some = chances * by_count[batch, None], chances > 0
        probabilities += deposit(totals[some] / sums.size, masses[some], points)
    return probabilities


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
    cell = np.clip((levels / points[1]).astype(np.intp), 0, len(points) - 2)
    upper = masses * np.clip((levels - points[cell]) / np.diff(points)[cell], 0.0, 1.0)
    count = len(points)
    return floats(np.bincount(cell, masses - upper, count) + np.bincount(cell + 1, upper, count))
