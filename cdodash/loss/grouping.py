"""Near-equal names of a big pool, merged into groups that are each priced as copies of one name.

A group keeps its notional and its expected loss at every date exactly. What is lost is the spread
of its members' thresholds. That acts like idiosyncratic variance of at most (width/2)², where the
width is the range of the members' Φ⁻¹(q). So merging moves a price as if the correlation ρ had
risen by at most 1.6e-5·ρ, and by a third of that if the members are evenly spread. The other
models have sharper idiosyncratic laws, which feel the width more, so their groups are half as wide.
"""

from typing import NamedTuple

import numpy as np

from cdodash.arrays import Array, floats
from cdodash.instruments.pool import Pool
from cdodash.loss.generating_functions import Indices
from cdodash.models.base import Model
from cdodash.models.gaussian import Gaussian
from cdodash.models.laws import normal_score

MOST_NAMES_UNGROUPED = 250
_SCORE_WIDTH = 0.008
_LOG_WEIGHT_WIDTH = 0.05
# Names are compared at fixed years, so that a pool has the same groups for every usual maturity.
_COMPARED_AT = floats([0.25, 0.5, 1, 2, 3, 4, 5, 6, 7, 8.5, 10.5])


class Rows(NamedTuple):
    """Each row's number of names, share of the pool, recovery, and default probability by date."""

    copies: Indices
    shares: Array
    recovery: Array
    default_probability: Array


def pool_rows(pool: Pool, model: Model, times: Array, by_name: bool) -> Rows:
    """One row for a homogeneous pool, and groups for a big one, unless it is wanted `by_name`."""
    weights, count = pool.name_weights, len(pool.name_weights)
    if pool.is_homogeneous and not by_name:
        q = pool.default_probabilities(times, slice(1))
        return Rows(np.array([count]), np.ones(1), pool.name_recoveries[:1], q)
    if by_name or count <= MOST_NAMES_UNGROUPED:
        q = pool.default_probabilities(times)
        return Rows(np.ones(count, dtype=np.intp), weights, pool.name_recoveries, q)

    compared_at = np.append(_COMPARED_AT, times[times > _COMPARED_AT[-1]])
    q, compared = np.hsplit(pool.default_probabilities(np.append(times, compared_at)), [len(times)])
    # In these units, a group is at most 1 wide in every column. Recoveries must be equal.
    log_weights = np.log(np.maximum(weights, 1e-300)) / _LOG_WEIGHT_WIDTH
    _, recovery_class = np.unique(pool.name_recoveries, return_inverse=True)
    width = _SCORE_WIDTH / (1 if isinstance(model, Gaussian) else 2)
    groups = _split(np.c_[normal_score(compared) / width, log_weights, 2.0 * recovery_class])
    copies = np.array([len(group) for group in groups])
    order, starts = np.concatenate(groups), copies.cumsum() - copies
    weight = np.maximum(weights[order, None], 1e-200)
    mean = np.add.reduceat(weight * q[order], starts) / np.add.reduceat(weight, starts)
    shares = np.add.reduceat(weights[order], starts)
    return Rows(copies, shares, pool.name_recoveries[order[starts]], floats(np.minimum(mean, 1.0)))


def _split(features: Array) -> list[Indices]:
    """Halve each group across its widest column, until none is wider than 1."""
    groups, waiting = [], [np.arange(len(features))]
    while waiting:
        names = waiting.pop()
        rows = features[names]
        low, high = rows.min(axis=0), rows.max(axis=0)
        widest = int((high - low).argmax())
        if high[widest] - low[widest] <= 1:
            groups.append(names)
        else:
            is_low = rows[:, widest] < (low[widest] + high[widest]) / 2
            waiting += [names[is_low], names[~is_low]]
    return groups
