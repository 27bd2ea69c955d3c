"""Each name's default probability in each state, with its mean over the nodes made exact."""

import numpy as np

from cdodash.arrays import Array
from cdodash.models.laws import Law

_CELLS_PER_BLOCK = 40_000  # Names × dates × nodes that stay in the processor's cache.


def defaults_given(
    common: Array, idiosyncratic: Law, thresholds: Array, measure: Array, mean: Array
) -> Array:
    """As levels × rows × dates × nodes, with each row's `mean` under this `measure` of the nodes.

    `common` is the common factor as dates × nodes. `thresholds` and `mean` lack the last axis.
    """
    if thresholds.shape[1] == 1:
        return with_exact_mean(idiosyncratic.cdf(thresholds[..., None] - common), measure, mean)
    shape = (*thresholds.shape, -1)
    thresholds, mean = thresholds.reshape(-1, len(common)), mean.reshape(-1, len(common))
    default = np.empty((len(thresholds), *common.shape))
    size = max(_CELLS_PER_BLOCK // common.size, 1)
    for start in range(0, len(thresholds), size):
        names = slice(start, start + size)
        block = idiosyncratic.cdf(thresholds[names, :, None] - common)
        _mend_at_turns(block, measure, mean[names])
        default[names] = with_exact_mean(block, measure, mean[names])
    return default.reshape(shape)


def with_exact_mean(default: Array, measure: Array, mean: Array) -> Array:
    """Remove the quadrature's last error, so that each name's expected loss is exact."""
    found = np.vecdot(default, measure)
    room = measure.sum(axis=1) - found
    shrink = np.divide(mean, found, out=np.ones_like(found), where=found > mean)
    lift = np.divide(
        mean - found, room, out=np.zeros_like(found), where=(found < mean) & (room > 0)
    )
    lift = np.minimum(lift, 1.0)
    default *= (shrink - lift)[..., None]
    default += lift[..., None]
    return default


def _mend_at_turns(default: Array, measure: Array, mean: Array) -> None:
    """Unlike names turn sharply between nodes. A name's error arises there, so mend it there."""
    missing = mean - np.vecdot(default, measure)
    name, date = np.nonzero(np.abs(missing) > 1e-7 * mean)
    rows, missing = default[name, date], missing[name, date, None]
    drops = np.maximum(rows[:, :-1] - rows[:, 1:], 0.0)
    drops *= drops * drops
    shape = np.zeros_like(rows)
    shape[:, 1:] = drops * (missing > 0)
    shape[:, :-1] += drops * (missing < 0)
    capacity = np.einsum("rs,rs->r", shape, measure[date])[:, None]
    default[name, date] = np.clip(rows + shape * missing / np.maximum(capacity, 1e-200), 0.0, 1.0)
