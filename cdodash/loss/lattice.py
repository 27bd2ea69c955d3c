"""Given the factor, the pool's loss is a convolution of its names' losses, done by FFT.

This serves heterogeneous pools, and any under a discrete LGD. Each name's loss goes on a common
lattice. One that falls between two points is split between them so that its mean is kept (Botha et
al. 2007, sections 3 and 6). The stop-loss follows from the losses below the strike K alone, since
E[(L − K)⁺] = E[L] − K + E[(K − L)⁺].
"""

import math
from functools import cached_property, lru_cache

import numpy as np
from numpy.typing import NDArray
from scipy import fft

from cdodash.arrays import Array, floats
from cdodash.loss.generating_functions import DampedFFTGrid, Indices, NameLosses

_NEGLIGIBLE_VALUE = 1e-12
_COARSE_CELLS = 42


def lattice_unit(amounts: Array, copies: Indices, exact: bool) -> float:
    """A step that divides every amount if there is a usable one, or else just a small one.

    `amounts` is outcomes × rows. `exact` says that these amounts are the only ones, so that a
    coarse common divisor will do.
    """
    names = copies[amounts.any(axis=0)].sum()
    if not names:
        return 1.0
    fine = float(amounts.mean(axis=0) @ copies / names) / max(3.0, 1000 / names)
    distinct = tuple(sorted({x for x in amounts.ravel().tolist() if x > 1e-12 * fine}))
    return _best_unit(distinct, fine, exact, is_discrete=len(amounts) > 1)


@lru_cache(maxsize=8)
def _best_unit(amounts: tuple[float, ...], fine: float, exact: bool, is_discrete: bool) -> float:
    distinct = floats(amounts)
    divisors = distinct[0] / np.arange(1, int(2 * distinct[0] / fine) + 1)
    multiples = distinct / divisors[:, None]
    divides = np.abs(multiples - np.round(multiples)).max(axis=1) < 1e-9
    if divides.any():
        divisor = divisors[divides.argmax()]
        return float(divisor if exact else divisor / math.ceil(divisor / fine - 1e-9))
    if not is_discrete:
        return float(fine)
    # A discrete LGD has few amounts, and some step nearly divides them all. Splitting an amount
    # adds variance, so take the step that adds least.
    steps = distinct[-1] / np.arange(1, int(1.5 * distinct[-1] / fine) + 2)
    parts = distinct / steps[:, None] % 1
    return float(steps[((parts * (1 - parts)).sum(axis=1) * steps**2).argmin()])


class LatticeLoss:
    """The pool's loss at each node. Each node's `weight` tells whether it can be neglected."""

    def __init__(self, names: NameLosses, weight: Array) -> None:
        self._names, self._weight, self.mean = names, weight, names.mean
        largest = names.largest
        self._greatest, self._jump = names.copies @ largest, largest.max(axis=0) + 1e-300
        self._variance = np.abs(names.variance)

    def stop_losses(self, strikes: Array) -> Array:
        """E[(loss − strike)⁺], as strikes × nodes."""
        excess = self.mean - strikes[:, None]
        value, near = np.maximum(excess, 0.0), self.can_cross(strikes)
        order = np.argsort(-strikes).tolist()
        for place, top in enumerate(order):
            nodes = np.flatnonzero(near[top])
            if not len(nodes):
                continue
            grid = _grid_below(float(strikes[top]), self._names)
            # On a shared lattice, one transform serves every lower strike too.
            rows = [top] if grid.is_coarse else order[place:]
            weights = np.array([grid.shortfall_weights(float(strikes[row])) for row in rows])
            # The real part of a complex product, as one real product of half the cost.
            pairs = weights.conj().view(np.float64).T
            spectra = (grid.spectrum(self._names.at_nodes(batch)) for batch in grid.batches(nodes))
            parts = [np.ascontiguousarray(each).view(np.float64) @ pairs for each in spectra]
            for row, shortfall in zip(rows, np.concatenate(parts).T, strict=True):
                is_near = near[row, nodes]
                found = nodes[is_near]
                value[row, found] = np.maximum(shortfall[is_near] + excess[row, found], 0.0)
                near[row, found] = False
        return value

    def can_cross(self, strikes: Array) -> NDArray[np.bool_]:
        """By Bennett's inequality, the nodes whose loss can fall on either side of each strike."""
        jump, levels = self._jump, strikes[:, None]
        expected_jumps = np.maximum(self._variance / jump / jump, 1e-100)
        away = np.minimum(np.abs(self.mean - levels), 1e6 * jump) / jump
        exponent = (expected_jumps + away) * np.log(1 + away / expected_jumps) - away
        is_near = (exponent < self._least_exponent) & (levels < self._greatest)
        return np.asarray(is_near & (levels > 0), dtype=np.bool_)

    @cached_property
    def _least_exponent(self) -> Array:
        stake = self._weight * (self._jump + np.sqrt(self._variance))
        # The bound is nearly sharp for a name or two, and hundreds of times too high for many.
        slack = min(int(self._names.copies.sum()), 40) ** 2
        return floats(np.log(stake / (slack * _NEGLIGIBLE_VALUE) + 1e-300))


def _grid_below(strike: float, names: NameLosses) -> DampedFFTGrid:
    """A discrete LGD's amounts may need a fine lattice, which many defaults together do not."""
    if len(names.chances) > 1 and names.copies.sum() > _COARSE_CELLS:
        typical = float(names.amounts.mean())
        cells = max(_COARSE_CELLS, math.ceil(strike / (0.8 * typical)))
        if strike > 5 * typical and strike / names.unit > 1.35 * cells:
            return DampedFFTGrid.coarse(strike, cells)
    return DampedFFTGrid.below(strike, names.unit)


def stop_loss_changes(
    names: NameLosses, changed: NameLosses, weight: Array, strike: float
) -> Array:
    """The change in the stop-loss, as names × dates, when each name alone is `changed`.

    `weight` is each node's, as dates × nodes.
    """
    if strike >= np.maximum(names.largest, changed.largest).sum(axis=0).max():
        return np.zeros((len(names.copies), len(weight)))
    loss = LatticeLoss(names, weight.ravel())
    strikes = floats([strike, strike - changed.largest.max()])
    near = loss.can_cross(strikes).any(axis=0) | ((strikes[1] <= loss.mean) & (loss.mean <= strike))
    near &= (weight.ravel() > 0) & (strike > 0)
    # (L − K)⁺ = L − K + (K − L)⁺, and the last term changes only near the strike.
    counted = (weight.ravel() * (near | (loss.mean > strike) | (strike <= 0))).reshape(weight.shape)
    change = changed.mean_by_date(counted) - names.mean_by_date(counted)
    if not near.any():
        return change
    grid = DampedFFTGrid.below(strike, names.unit)
    for batch in grid.batches(np.flatnonzero(near)):
        by_date = np.zeros((len(batch), len(weight)))
        by_date[np.arange(len(batch)), batch // weight.shape[1]] = weight.ravel()[batch]
        before, after = names.at_nodes(batch), changed.at_nodes(batch)
        change += _shortfall_changes(grid, before, after, strike) @ by_date
    return change


def _shortfall_changes(
    grid: DampedFFTGrid, names: NameLosses, changed: NameLosses, strike: float
) -> Array:
    """The change in E[(strike − loss)⁺], as names × nodes."""
    spectrum = grid.spectrum(names) * grid.shortfall_weights(strike)
    live = np.flatnonzero(spectrum.any(axis=0))
    spectrum = spectrum[:, live].conj()
    change = np.empty(names.chances.shape[1:])
    terms = zip(grid.terms(names, live), grid.terms(changed, live), strict=True)
    for name, (old, new) in enumerate(terms):
        # The product holds this very term, so dividing it out loses no precision. If the term is
        # zero, so is the product.
        new -= old
        old += 1e-100
        new /= old
        change[name] = np.vecdot(spectrum, new).real
    return change


def mixture(names: NameLosses, weight: Array) -> Array:
    """The probability of each point of the lattice, over all nodes."""
    cells = int(names.copies @ np.ceil(names.largest.max(axis=1) / names.unit - 1e-9)) + 1
    grid = DampedFFTGrid(names.unit, cells, fft.next_fast_len(cells + 1, real=True), 1.0)
    batches = grid.batches(np.flatnonzero(weight > 1e-18))
    spectrum = sum(weight[batch] @ grid.spectrum(names.at_nodes(batch)) for batch in batches)
    probabilities = fft.irfft(spectrum, grid.length)[:cells]
    return floats(np.where(probabilities > 1e-16, probabilities, 0.0))
