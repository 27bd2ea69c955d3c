"""What a fit says about the economy: its common factor W, and how the LGD follows that.

The density of W is the difference of its distribution function over each bin. The correlation
E[(W − E[W])(LGD − mean)] / (√ρ · vol) is a Gauss-Legendre quadrature over W's normal score.
"""

import math
from dataclasses import replace

import numpy as np

from cdodash.arrays import Array, floats
from cdodash.instruments.pool import Pool
from cdodash.loss.conditional_pool import ConditionalPool
from cdodash.models.base import Model
from cdodash.models.lgd import Beta, FactorBetaLGD
from cdodash.models.quadrature import FACTOR_EDGES, normal_nodes

_FINE_EDGES = np.linspace(FACTOR_EDGES[0], FACTOR_EDGES[-1], 301)[None]


def factor_density(model: Model, rho: float, edges: Array) -> Array:
    """The common factor's mean density between `edges`, in standard deviations from its mean.

    A mean stays finite where gamma's density does not. At ρ = 0 there is no factor, and it is NaN.
    """
    if rho == 0:
        return np.full(len(edges) - 1, math.nan)
    law = model.factors(rho).common
    return floats(np.diff(law.cdf(law.mean + edges * math.sqrt(rho))) / np.diff(edges))


def lgd_factor_correlation(model: Model, rho: float, lgd: FactorBetaLGD) -> float:
    """The LGD is a function of the factor's rank, but not a straight line, so this is above −1."""
    if rho == 0 or lgd.vol == 0:
        return math.nan
    law = model.factors(rho).common
    [scores], [weights] = normal_nodes(FACTOR_EDGES, _FINE_EDGES)
    covariance = weights @ ((law.quantile(scores) - law.mean) * (lgd.at_score(scores) - lgd.mean))
    return float(covariance / (math.sqrt(rho) * lgd.vol))


def pool_as_calibrated(pool: Pool, model: Model, rho: float, horizon: float) -> Pool:
    """The pool whose names default by `horizon` as often as calibration has them do.

    Under a beta LGD that is not the index's own rate: it is solved again to keep the expected loss.
    """
    if not isinstance(pool.lgd, Beta):
        return pool
    nodes = ConditionalPool(pool, model, floats([horizon]), hold_loss=True).nodes(rho)
    survivals = np.maximum(1 - nodes.default[:, 0] @ nodes.weight[0], 1e-300)
    hazards = (-np.log(survivals) / horizon).tolist()
    return replace(pool, hazard=hazards[0] if pool.is_homogeneous else tuple(hazards))
