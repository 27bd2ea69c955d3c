"""Given the factor, the pool's loss is a convolution of its names' losses, done by FFT.

This serves heterogeneous pools, and any under a discrete LGD. Each name's loss goes on a common
lattice. One that falls between two points is split between them so that its mean is kept (Botha et
al. 2007, sections 3 and 6). The stop-loss follows from the losses below the strike K alone, since
E[(L − K)⁺] = E[L] − K + E[(K − L)⁺].
"""

import math

import numpy as np
from numpy.typing import NDArray
from scipy import fft

from cdodash.arrays import Array, floats
from cdodash.loss.generating_functions import DampedFFTGrid, Indices, NameLosses

_NEGLIGIBLE_VALUE = 1e-12


def lattice_unit(amounts: Array, copies: Indices, exact: bool) -> float:
    """A step that divides every amount if there is a usable one, or else just a small one.

    `amounts` is outcomes × rows. `exact` says that these amounts are the only ones, so that a
    coarse common divisor will do.
    """
    names = copies[amounts.any(axis=0)].sum()
    if not names:
        return 1.0
    fine = (amounts.mean(axis=0) @ copies / names) / max(3.0, 1000 / names)
    distinct = np.unique(amounts[amounts > 1e-15 * fine])
    divisors = distinct[0] / np.arange(1, int(2 * distinct[0] / fine) + 1)
    multiples = distinct / divisors[:, None]
    divides = np.abs(multiples - np.round(multiples)).max(axis=1) < 1e-9
    if divides.any():
        divisor = divisors[divides.argmax()]
        return float(divisor if exact else divisor / math.ceil(divisor / fine - 1e-9))
    if len(amounts) == 1:
        return float(fine)
    # A discrete LGD has few amounts, and some step nearly divides them all. Splitting an amount
    # adds variance, so take the step that adds least.
    steps = distinct[-1] / np.arange(1, int(1.5 * distinct[-1] / fine) + 2)
    parts = distinct / steps[:, None] % 1
    return float(steps[((parts * (1 - parts)).sum(axis=1) * steps**2).argmin()])


def stop_losses(names: NameLosses, weight: Array, strikes: Array) -> Array:
    """E[(loss − strike)⁺], as strikes × nodes. `weight` tells which nodes are negligible."""
    mean = names.mean
    value = np.maximum(mean - strikes[:, None], 0.0)
    near = _can_cross(names, mean, weight, strikes)
    for top in np.argsort(-strikes):
        nodes = np.flatnonzero(near[top])
        if not len(nodes):
            continue
        below = np.flatnonzero(strikes <= strikes[top])
        grid = DampedFFTGrid.below(strikes[top], names.unit)
        for batch in grid.batches(nodes):
            shortfall = grid.shortfall(grid.spectrum(names.at_nodes(batch)), strikes[below])
            exact = np.maximum(shortfall.T + mean[batch] - strikes[below, None], 0.0)
            cells = np.ix_(below, batch)
            value[cells] = np.where(near[cells], exact, value[cells])
        near[:, nodes] = False
    return value


def stop_loss_changes(
    names: NameLosses, changed: NameLosses, weight: Array, strike: float
) -> Array:
    """The change in the stop-loss, as names × nodes, when each name alone is `changed`."""
    mean = names.mean
    shift = changed.mean_by_name - names.mean_by_name
    change = np.where(mean > strike, shift, 0.0)
    strikes = floats([strike, strike - changed.largest.max()])
    near = _can_cross(names, mean, weight, strikes).any(axis=0)
    nodes = np.flatnonzero(near | ((strikes[1] <= mean) & (mean <= strike) & (weight > 0)))
    if strike <= 0 or strike >= np.maximum(names.largest, changed.largest).sum(axis=0).max():
        return floats(change if strike > 0 else shift)
    grid = DampedFFTGrid.below(strike, names.unit)
    weights = grid.shortfall_weights(strike)
    for batch in grid.batches(nodes):
        before, after = names.at_nodes(batch), changed.at_nodes(batch)
        spectrum = grid.spectrum(before) * weights
        live = np.flatnonzero(spectrum.any(axis=0))
        spectrum = spectrum[:, live].conj()
        terms = zip(grid.terms(before, live), grid.terms(after, live), strict=True)
        for name, (old, new) in enumerate(terms):
            # The product holds this very term, so dividing it out loses no precision.
            new -= old
            np.divide(new, old, out=new, where=old != 0)
            change[name, batch] = np.vecdot(spectrum, new).real + shift[name, batch]
    return floats(change)


def mixture(names: NameLosses, weight: Array) -> Array:
    """The probability of each point of the lattice, over all nodes."""
    cells = int(names.copies @ np.ceil(names.largest.max(axis=1) / names.unit - 1e-9)) + 1
    grid = DampedFFTGrid(names.unit, cells, fft.next_fast_len(cells + 1, real=True), 1.0)
    batches = grid.batches(np.flatnonzero(weight > 1e-18))
    spectrum = sum(weight[batch] @ grid.spectrum(names.at_nodes(batch)) for batch in batches)
    probabilities = fft.irfft(spectrum, grid.length)[:cells]
    return floats(np.where(probabilities > 1e-16, probabilities, 0.0))


def _can_cross(names: NameLosses, mean: Array, weight: Array, strikes: Array) -> NDArray[np.bool_]:
    """By Bennett's inequality, the nodes whose loss can fall on either side of each strike."""
    jump = names.largest.max(axis=0) + 1e-300
    spread = (names.law.vol / names.law.mean) ** 2 if names.law else 0.0
    # With several outcomes this leaves out negative cross terms, so it is an upper bound.
    variance = names.total(names.chances * (1 + spread - names.chances), names.amounts**2)
    expected_jumps = np.maximum(variance / jump / jump, 1e-100)
    jumps_away = np.minimum(np.abs(mean - strikes[:, None]), 1e6 * jump) / jump
    exponent = (expected_jumps + jumps_away) * np.log1p(jumps_away / expected_jumps) - jumps_away
    bound = weight * (jump + np.sqrt(np.abs(variance))) * np.exp(-exponent)
    reachable = (strikes[:, None] > 0) & (strikes[:, None] < names.copies @ names.largest)
    return np.asarray(reachable & (bound > _NEGLIGIBLE_VALUE), dtype=np.bool_)
