"""Pools of unlike names: given the state, the loss is a convolution, done by FFT.

Each name's loss goes on a common lattice. One that falls between two points is split between
them so that its mean is kept (Botha et al. 2007, sections 3 and 6).
"""

import math

import numpy as np
from numpy.typing import NDArray
from scipy import fft

from cdodash.arrays import Array, floats
from cdodash.loss.generating_functions import DampedFFTGrid, Names

_NEGLIGIBLE_VALUE = 1e-12


def lattice_unit(amounts: Array, exact: bool) -> float:
    """A step that divides every amount if there is a usable one, or else just a small one.

    `exact` says that these amounts are the only ones, so that a coarse common divisor will do.
    """
    amounts = amounts[amounts > 0]
    if not len(amounts):
        return 1.0
    fine = amounts.mean() / max(3.0, 1000 / len(amounts))
    smallest = amounts.min()
    for parts in range(1, int(2 * smallest / fine) + 1):
        multiples = amounts * parts / smallest
        if np.abs(multiples - np.round(multiples)).max() < 1e-9:
            divisor = smallest / parts
            return float(divisor if exact else divisor / math.ceil(divisor / fine - 1e-9))
    return float(fine)


def stop_losses(names: Names, weight: Array, strikes: Array) -> Array:
    """E[(loss − strike)⁺], as strikes × states. `weight` tells which states are negligible."""
    mean = names.mean
    value = np.maximum(mean - strikes[:, None], 0.0)
    near = _can_cross(names, mean, weight, strikes)
    for top in np.argsort(-strikes):
        states = np.flatnonzero(near[top])
        if not len(states):
            continue
        below = np.flatnonzero(strikes <= strikes[top])
        circle = DampedFFTGrid.below(strikes[top], names.unit)
        for batch in circle.batches(states):
            shortfall = circle.shortfall(circle.spectrum(names.in_states(batch)), strikes[below])
            exact = np.maximum(shortfall.T + mean[batch] - strikes[below, None], 0.0)
            cells = np.ix_(below, batch)
            value[cells] = np.where(near[cells], exact, value[cells])
        near[:, states] = False
    return value


def stop_loss_changes(names: Names, changed: Names, weight: Array, strike: float) -> Array:
    """The change in the stop-loss, as names × states, when each name alone is `changed`."""
    mean = names.mean
    shift = changed.default * changed.amount - names.default * names.amount
    change = np.where(mean > strike, shift, 0.0)
    strikes = floats([strike, strike - changed.largest.max()])
    near = _can_cross(names, mean, weight, strikes).any(axis=0)
    states = np.flatnonzero(near | ((strikes[1] <= mean) & (mean <= strike) & (weight > 0)))
    if strike <= 0 or strike >= np.maximum(names.largest, changed.largest).sum(axis=0).max():
        return floats(change if strike > 0 else shift)
    circle = DampedFFTGrid.below(strike, names.unit)
    weights = circle.shortfall_weights(strike)
    for batch in circle.batches(states):
        before, after = names.in_states(batch), changed.in_states(batch)
        spectrum = circle.spectrum(before) * weights
        live = np.flatnonzero(spectrum.any(axis=0))
        spectrum = spectrum[:, live].conj()
        terms = zip(circle.terms(before, live), circle.terms(after, live), strict=True)
        for name, (old, new) in enumerate(terms):
            # The product holds this very term, so dividing it out loses no precision.
            new -= old
            np.divide(new, old, out=new, where=old != 0)
            change[name, batch] = np.vecdot(spectrum, new).real + shift[name, batch]
    return floats(change)


def mixture(names: Names, weight: Array) -> Array:
    """The probability of each point of the lattice, over all states."""
    cells = int(np.ceil(names.largest.max(axis=1) / names.unit - 1e-9).sum()) + 1
    circle = DampedFFTGrid(names.unit, cells, fft.next_fast_len(cells + 1, real=True), 1.0)
    batches = circle.batches(np.flatnonzero(weight > 1e-18))
    spectrum = sum(weight[batch] @ circle.spectrum(names.in_states(batch)) for batch in batches)
    probabilities = fft.irfft(spectrum, circle.length)[:cells]
    return floats(np.where(probabilities > 1e-16, probabilities, 0.0))


def _can_cross(names: Names, mean: Array, weight: Array, strikes: Array) -> NDArray[np.bool_]:
    """By Bennett's inequality, the states whose loss can fall on either side of each strike."""
    jump = names.largest.max(axis=0) + 1e-300
    spread = (names.law.vol / names.law.mean) ** 2 if names.law else 0.0
    variance = np.einsum("ns,ns->s", names.default * (1 + spread - names.default), names.amount**2)
    expected_jumps = np.maximum(variance / jump / jump, 1e-100)
    jumps_away = np.minimum(np.abs(mean - strikes[:, None]), 1e6 * jump) / jump
    exponent = (expected_jumps + jumps_away) * np.log1p(jumps_away / expected_jumps) - jumps_away
    bound = weight * (jump + np.sqrt(np.abs(variance))) * np.exp(-exponent)
    reachable = (strikes[:, None] > 0) & (strikes[:, None] < names.largest.sum(axis=0))
    return np.asarray(reachable & (bound > _NEGLIGIBLE_VALUE), dtype=np.bool_)
