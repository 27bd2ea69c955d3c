"""Where to cut the common factor, so that a few nodes in each panel integrate a pool's loss.

An edge goes wherever something changes quickly: the factor's own density, the conditional default
probability, or an LGD that follows the factor. FactorNodes are the factor's normal scores.
"""

import math
from dataclasses import dataclass
from functools import lru_cache

import numpy as np
from scipy import special

from cdodash.arrays import Array, floats, frozen
from cdodash.instruments.pool import Pool
from cdodash.models.base import Factors, Model
from cdodash.models.laws import CERTAIN, normal_score
from cdodash.models.lgd import Beta, DiscreteLGD, MarkdownLGD
from cdodash.models.quadrature import FACTOR_EDGES, normal_nodes

_TAIL_SCORES = (-6.5, -5.25, -4.25, -3.5, -2.75, -2.1, 2.1, 2.9, 4.0, 6.0, CERTAIN)
_LARGE_POOL_AS = 2000
_SMALL_POOL_AS = 125
_FEW_NAMES = 24


@dataclass(frozen=True, eq=False)
class Resolution:
    """How finely to cut the factor: panels split `splits` ways, with `order` nodes in each.

    `cusps` are more nodes to cut at, a row for each date, where what is summed has no slope.
    """

    splits: int = 1
    order: int = 4
    cusps: Array | None = None


def pool_nodes(
    pool: Pool,
    model: Model,
    factors: Factors,
    thresholds: Array,
    strikes: tuple[float, ...],
    resolution: Resolution,
) -> tuple[Array, Array]:
    """Nodes and their probabilities, a row for each date. Each threshold is names × dates."""
    splits = resolution.splits * (2 if _has_kinks_inside_panels(pool, model) else 1)
    size = max(pool.size or _LARGE_POOL_AS, _SMALL_POOL_AS) * splits**2
    shared, scores = (
        _split(FACTOR_EDGES, splits * (1 if pool.size else 3)),
        _default_scores(size, splits),
    )
    if pool.size is None:
        scores = np.append(scores, _scores_at_strikes(pool, strikes))
    if pool.driven_lgd:
        shared = np.append(shared, _lgd_edges(pool.driven_lgd, size))
    edges = [_pool_edges(factors, each, pool, scores) for each in thresholds]
    if model.threshold_shares:
        shares = floats(model.threshold_shares)
        edges += [factors.common.score(each.mean(axis=0)[:, None] * shares) for each in thresholds]
    if resolution.cusps is None:
        return normal_nodes(shared, np.concatenate(edges, axis=1), resolution.order)
    return normal_nodes(shared, np.hstack([*edges, resolution.cusps]), resolution.order, crowding=2)


def single_name_nodes(factors: Factors, law: Beta, thresholds: Array) -> tuple[Array, Array]:
    """Enough nodes for one name's expected loss, a row for each threshold."""
    shared = np.append(FACTOR_EDGES, _lgd_edges(law, 1))
    return normal_nodes(shared, factors.score_at(thresholds, _default_scores(1, 1)))


def _has_kinks_inside_panels(pool: Pool, model: Model) -> bool:
    if not pool.is_homogeneous:
        return bool(model.threshold_shares)
    return isinstance(pool.lgd, MarkdownLGD) or (
        pool.size is None and bool(pool.driven_lgd or isinstance(pool.lgd, DiscreteLGD))
    )


def _scores_at_strikes(pool: Pool, strikes: tuple[float, ...]) -> Array:
    """No binomial rounds off a large pool's payoff, where its loss or recovery meets a strike."""
    lgd = 1 - pool.lgd.floor if isinstance(pool.lgd, MarkdownLGD) else pool.name_lgds.mean()
    return normal_score(floats([k / most for k in strikes for most in (lgd, 1 - lgd) if k < most]))


def _split(edges: Array, ways: int) -> Array:
    if ways == 1:
        return edges
    steps = np.arange((len(edges) - 1) * ways + 1) / ways
    return floats(np.interp(steps, np.arange(len(edges)), edges))


@lru_cache(maxsize=32)
def _default_scores(size: int, splits: int) -> Array:
    """Scores of default probabilities a few binomial standard deviations apart."""
    panels = max(math.ceil(math.sqrt(size)), 8 * splits)
    middle = special.ndtri(np.sin(np.arange(1, panels) * np.pi / (2 * panels)) ** 2)
    low, high = (floats([z for z in _TAIL_SCORES if sign * z > 0]) for sign in (-1, 1))
    return frozen(np.sort(np.concatenate([_split(low, splits), middle, _split(high, splits)])))


def _lgd_edges(law: Beta, size: int) -> Array:
    """Nodes at which a factor-driven LGD passes a ladder of levels."""
    rungs = max(math.ceil(2 * math.sqrt(size)), 14)
    levels = np.append((np.arange(1, rungs) / rungs) ** 2, [1e-6, 3e-4, 0.97, 0.999, 1 - 1e-6])
    return -law.law.score(levels)


def _pool_edges(factors: Factors, thresholds: Array, pool: Pool, scores: Array) -> Array:
    """Nodes at which about Φ(score) of the pool is expected to default, for each date."""
    if pool.is_homogeneous:
        return factors.score_at(thresholds[:1].T, scores)
    # Riskier names go first, so a given share of the pool is gone when that quantile's name is.
    order = np.argsort(-thresholds[:, -1])
    rank = np.searchsorted(np.cumsum(pool.name_weights[order]), special.ndtr(scores))
    edges = [factors.score_at(thresholds[order[np.minimum(rank, len(order) - 1)]].T, scores)]
    distinct = np.unique(thresholds, axis=0).T[..., None]
    turns = _turning_scores(factors, distinct)
    edges.append(factors.score_at(distinct, turns).reshape(len(distinct), -1))
    return np.concatenate(edges, axis=1)


def _turning_scores(factors: Factors, thresholds: Array) -> Array:
    """Edges for each name on its own, where the others do not smooth its turn from safe to gone."""
    if thresholds.shape[1] <= _FEW_NAMES:
        return floats([-3.5, -2.0, -1.0, 0.0, 1.5, CERTAIN])
    is_bounded = factors.idiosyncratic.score(np.zeros(1))[0] == CERTAIN
    if is_bounded and thresholds.shape[1] <= 3 * _FEW_NAMES:
        return floats([CERTAIN])
    turn = np.ptp(factors.idiosyncratic.quantile(floats([-0.7, 0.7])))
    return floats([0.0] if turn < np.ptp(thresholds[-1]) / 10 else [])
