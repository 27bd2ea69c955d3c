"""Each name's default probability at each factor node, with its mean over the nodes made exact.

The probability is pᵢ(W) = F_Y(Cᵢ − W). Its mean must be the name's default probability qᵢ, so what
the quadrature misses of that is known, and is put back. That acts as a control variate for every
tranche, and makes the 0-100% tranche price exactly as the index does.
"""

import numpy as np

from cdodash.arrays import Array
from cdodash.models.cdf_table import CDFTable
from cdodash.models.laws import Law

_CELLS_PER_BLOCK = 20_000  # Names × dates × nodes that stay in the processor's cache.
_CELLS_WORTH_A_TABLE = 40_000
_NODES_BESIDE_CUSP = 3
_SMALL_ERROR = 5e-6


def defaults_given(
    common: Array,
    idiosyncratic: Law,
    thresholds: Array,
    measure: Array,
    mean: Array,
    at_cusps: bool = False,
) -> Array:
    """As levels × rows × dates × nodes, with each row's `mean` under this `measure` of the nodes.

    `common` is the common factor as dates × nodes. `thresholds` and `mean` lack the last axis.
    `at_cusps` says that the nodes miss nothing but some names' cusps.
    """
    if thresholds.shape[1] == 1:
        return with_exact_mean(idiosyncratic.cdf(thresholds[..., None] - common), measure, mean)
    shape = (*thresholds.shape, -1)
    thresholds, mean = thresholds.reshape(-1, len(common)), mean.reshape(-1, len(common))
    default = np.empty((len(thresholds), *common.shape))
    is_large = default.size > _CELLS_WORTH_A_TABLE
    cdf = CDFTable.of(idiosyncratic) if is_large else idiosyncratic.cdf
    size = max(_CELLS_PER_BLOCK // common.size, 1)
    for start in range(0, len(thresholds), size):
        names = slice(start, start + size)
        block = cdf(thresholds[names, :, None] - common)
        if not at_cusps:
            _correct_at_steepest(block, measure, mean[names])
        default[names] = block
    if at_cusps:
        _correct_at_cusp(default, measure, mean)
    return with_exact_mean(default, measure, mean).reshape(shape)


def with_exact_mean(default: Array, measure: Array, mean: Array) -> Array:
    """Remove the quadrature's last error in place, so that each name's expected loss is exact.

    Too high a mean scales the default probabilities down, and too low a one the survival ones.
    """
    found = np.vecdot(default, measure)
    missing = mean - found
    shrink = np.minimum(missing, 0.0) / np.maximum(found, 1e-300)
    room = np.maximum(measure.sum(axis=1) - found, np.maximum(missing, 1e-300))
    lift = np.maximum(missing, 0.0) / room
    default *= (1 + shrink - lift)[..., None]
    default += lift[..., None]
    return default


def chances_of_each_level(or_worse: Array, weight: Array) -> Array:
    """From the chance of each level or a later one to that of each alone, in place.

    The levels were corrected apart, so they can cross by a hair. That is undone, keeping the means.
    """
    later = or_worse[-1].copy()
    for chance in or_worse[-2::-1]:
        chance -= later
        mean = np.maximum(np.vecdot(chance, weight), 0.0)
        np.maximum(chance, 0.0, out=chance)
        chance *= (mean / np.maximum(np.vecdot(chance, weight), 1e-300))[..., None]
        later += chance
    return or_worse


def _correct_at_cusp(default: Array, measure: Array, mean: Array) -> None:
    """Put each name's error back beside the last node at which its default is certain.

    One name's risk is the small difference of two such rows. An error that went back anywhere else
    could cross the strike, and count for or against the wrong tranche.
    """
    missing = mean - np.vecdot(default, measure)
    certain = np.count_nonzero(default > 1 - 1e-12, axis=-1)
    name, date = np.indices(missing.shape)
    # Raise the nodes after the cusp, or lower those before it, each as far as it can go.
    for step in range(_NODES_BESIDE_CUSP):
        node = np.where(missing > 0, certain + step, certain - 1 - step).clip(0, len(measure.T) - 1)
        old, weight = default[name, date, node], measure[date, node]
        default[name, date, node] = new = (old + missing / np.maximum(weight, 1e-200)).clip(0, 1)
        missing = np.where((new > 0) & (new < 1), 0.0, missing - (new - old) * weight)


def _correct_at_steepest(default: Array, measure: Array, mean: Array) -> None:
    """Put each name's error back where it arises: where its probability falls between two nodes.

    In a heterogeneous pool the nodes cannot follow every name's own fall from 1 to 0.
    """
    missing = mean - np.vecdot(default, measure)
    # A very small error does no harm wherever it goes. The change from one rule to the other is
    # gradual, so that prices stay continuous.
    missing *= (np.abs(missing) / (_SMALL_ERROR * mean + 1e-200) - 1).clip(0.0, 1.0)
    is_off = missing != 0
    if 3 * np.count_nonzero(is_off) > is_off.size:
        _shift_fall(default, measure, missing)
    elif is_off.any():
        name, date = np.nonzero(is_off)
        default[name, date] = _shift_fall(default[name, date], measure[date], missing[name, date])


def _shift_fall(default: Array, measure: Array, missing: Array) -> Array:
    """Raise the node after each fall, or lower the one before, in proportion to the fall cubed."""
    # Rows lie end to end, so that each pass is over one run of memory.
    flat = default.reshape(-1)
    padded = np.zeros(flat.size + 1)
    falls = np.subtract(flat[:-1], flat[1:], out=padded[1:-1])
    padded[:: default.shape[-1]] = 0.0
    falls *= falls * np.maximum(falls, 0.0)
    before, after = padded[:-1].reshape(default.shape), padded[1:].reshape(default.shape)
    shape = np.where((missing > 0)[..., None], before, after)
    shape *= (missing / np.maximum(np.vecdot(shape, measure), 1e-200))[..., None]
    default += shape
    return default.clip(0.0, 1.0, out=default)
