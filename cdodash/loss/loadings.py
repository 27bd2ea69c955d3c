"""The Gaussian model with a loading βᵢ for each name on one factor V (Schweimayer 2010, 3.3-3.5).

Given V, name i defaults with probability Φ((Φ⁻¹(qᵢ) − βᵢ·V)/√(1 − βᵢ²)), and two names' variables
have the correlation βᵢ·βⱼ. The convolution that follows is the usual one.
"""

import math

import numpy as np
from scipy import special

from cdodash import checks
from cdodash.arrays import Array, floats
from cdodash.instruments.pool import Pool
from cdodash.loss.conditional_default import with_exact_mean
from cdodash.models.base import Model, checked_rho
from cdodash.models.copulas import FactorLoadings, loadings_for
from cdodash.models.gaussian import Gaussian
from cdodash.models.laws import normal_score
from cdodash.models.quadrature import FACTOR_EDGES, normal_nodes

_TURN = floats([-4.5, -2.0, 0.0, 2.0, 4.5])
_MOST_PANELS = 200
_MOST_SHARP_NAMES = 64


def checked_one_factor(rho: object) -> float | FactorLoadings:
    """A correlation that the formula can price: one number, or one loading for each name."""
    if not isinstance(rho, FactorLoadings):
        return checked_rho(rho)
    if (count := floats(rho.loadings).shape[1]) > 1:
        raise ValueError(
            f"rho must have one loading for each name to be priced by formula, not {count}: "
            "use simulate for more factors"
        )
    return rho


def name_loadings(rho: FactorLoadings, pool: Pool, model: Model) -> Array:
    if not isinstance(model, Gaussian):
        checks.refuse("model", model, "Gaussian() when rho gives a loading for each name")
    return loadings_for(rho, len(pool.name_weights))[:, 0].clip(-1.0, 1.0)


def loaded_nodes(pool: Pool, loadings: Array, probabilities: Array) -> tuple[Array, Array]:
    """Gauss-Legendre nodes and weights, dates × nodes, for probabilities as levels × names × dates.

    A name turns from safe to defaulted around V = Φ⁻¹(q)/β, over a width of √(1 − β²)/|β|.
    """
    slope = np.where(np.abs(loadings) < 1e-3, 1e-3, loadings)[:, None]
    width = np.sqrt(1 - slope**2) / np.abs(slope)
    turns = (normal_score(probabilities) / slope)[..., None] + width[..., None] * _TURN
    turns = turns.clip(FACTOR_EDGES[0], FACTOR_EDGES[-1])
    first, last = turns.min(axis=(0, 1, 3)), turns.max(axis=(0, 1, 3))
    # The pool's loss crosses a strike √names times as sharply as one name turns.
    sharpness = math.sqrt(max(pool.size or 40_000, 125)) * np.mean(1 / np.maximum(width, 1e-3))
    span = float((last - first).max())
    panels = min(math.ceil(span * max(sharpness / 2, 4 if pool.driven_lgd else 2)), _MOST_PANELS)
    edges = [np.linspace(first, last, panels + 1).T]
    by_name = turns[:, width[:, 0] <= span / max(panels, 1)].transpose(0, 1, 3, 2)
    distinct = np.unique(by_name.reshape(-1, len(first)), axis=0)
    edges.append(distinct[:: len(distinct) // (len(_TURN) * _MOST_SHARP_NAMES) + 1].T)
    return normal_nodes(FACTOR_EDGES, np.hstack(edges))


def loaded_defaults(loadings: Array, probabilities: Array, score: Array, weight: Array) -> Array:
    """Each of the `probabilities` given the factor, as levels × names × dates × nodes."""
    beta = loadings[:, None, None]
    gap = normal_score(probabilities)[..., None] - beta * score
    default = special.ndtr(gap / np.sqrt(np.maximum(1 - beta**2, 1e-30)))
    return with_exact_mean(default, weight, probabilities)
