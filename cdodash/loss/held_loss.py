"""Thresholds that keep each name's expected loss where it was, under a factor-driven LGD.

With a threshold C, a name's expected loss is E[LGD(W)·F_Y(C − W)], which rises with C. It is found
at a few trial thresholds, and that curve is inverted by interpolation in normal scores, where it is
nearly a straight line. One curve serves every name and date.
"""

import math

import numpy as np
from scipy import special

from cdodash.arrays import Array
from cdodash.loss.factor_quadrature import single_name_nodes
from cdodash.models.base import Factors
from cdodash.models.laws import normal_score
from cdodash.models.lgd import FactorBetaLGD
from cdodash.models.spline import local_polynomial


class HeldLoss:
    """For names whose expected loss must be `share_of_mean` times the law's mean LGD."""

    def __init__(self, law: FactorBetaLGD, share_of_mean: Array) -> None:
        inside = share_of_mean.clip(1e-12, 1 - 1e-12)
        # Defaults come with an LGD between the mean and 1, which brackets their probability.
        low, high = special.ndtri([inside.min() * law.mean, inside.max()])
        # A law with an infinite density at one end jumps as the factor moves: it needs more trials.
        count = 8 + 5 * (high - low) if law.is_abrupt else 3 + 3 * (high - low)
        self._trials = np.linspace(low - 0.05, high + 0.05, max(math.ceil(count), 6))
        self._law, self._wanted = law, special.ndtri(inside)
        self._points = 4 if law.is_abrupt else 6

    def thresholds(self, factors: Factors) -> Array:
        trials = self._trials
        thresholds = factors.total.quantile(trials)[:, None]
        score, weight = single_name_nodes(factors, self._law, thresholds)
        weight *= self._law.at_score(score)
        loss = np.vecdot(weight, factors.conditional_default(thresholds, score))
        found = normal_score(np.minimum(loss / weight.sum(axis=1), 1.0))
        if not (found[1:] > found[:-1] + 1e-9).all():
            # A nearly all-or-nothing LGD leaves the loss flat once every low factor brings default.
            rising = found > np.maximum.accumulate(np.append(-np.inf, found[:-1])) + 1e-9
            found, trials = found[rising], trials[rising]
        wanted = np.minimum(np.maximum(self._wanted, found[0]), found[-1])
        solved = local_polynomial(found, trials, wanted, self._points)
        return factors.total.quantile(np.minimum(np.maximum(solved, trials[0]), trials[-1]))
