"""Where to cut the common factor, so that a few Gauss-Legendre nodes in each panel suffice.

An edge goes wherever something changes quickly: the factor's own density, the conditional default
probability p, or an LGD that follows the factor. The pool's loss passes a strike over about one
binomial standard deviation, which is 1/(2√n) in arcsin √p for n names. So most edges are evenly
spaced in that angle, and are found by solving F_Y(C − W) = p for the factor W.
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

_LOW_TAIL = frozen([-6.5, -5.25, -4.25, -3.5, -2.75, -2.1])
_HIGH_TAIL = frozen([2.1, 2.9, 4.0, 6.0, CERTAIN])
# Enough to follow one name's default probability from 0 to 1.
_ONE_NAME = frozen([-3.5, -2.0, -1.0, 0.0, 1.5, CERTAIN])
_LESSER_LEVEL = frozen([-2.75, -1.9, -1.2, -0.4, 0.5, 1.7, CERTAIN])
_LARGE_POOL_AS = 2000
_SMALL_POOL_AS = 125
_FEW_NAMES = 24


@dataclass(frozen=True, eq=False)
class Resolution:
    """How finely to cut the factor: panels split `splits` ways, with `order` nodes in each.

    `cusps` are more scores to cut at, a row for each date, where the integrand has no slope.
    """

    splits: int = 1
    order: int = 4
    cusps: Array | None = None


def pool_nodes(
    pool: Pool,
    shares: Array,
    model: Model,
    factors: Factors,
    thresholds: Array,
    strikes: tuple[float, ...],
    resolution: Resolution,
) -> tuple[Array, Array]:
    """Scores and their weights, a row for each date.

    `thresholds` is levels × rows × dates, and `shares` is each row's share of the pool.
    """
    splits = resolution.splits * (2 if _has_kinks_inside_panels(pool, model) else 1)
    size = max(pool.size or _LARGE_POOL_AS, _SMALL_POOL_AS) * splits**2
    shared = _split(FACTOR_EDGES, splits * (1 if pool.size else 3))
    if pool.driven_lgd:
        shared = np.append(shared, _lgd_edges(pool.driven_lgd, size))
    values = []
    for level, scores in zip(thresholds, _scores(pool, len(thresholds), size, splits), strict=True):
        if pool.size is None:
            scores = np.append(scores, _scores_at_strikes(pool, strikes))
        if pool.is_homogeneous:
            values.append(level[:1].T - _idiosyncratic_values(model, factors, level, scores))
        else:
            values += _heterogeneous_edges(factors, level, shares, scores)
    if model.threshold_shares:
        typical = thresholds.sum(axis=1)[..., None] / thresholds.shape[1]
        parts = floats(model.threshold_shares)
        # Lesser levels need edges only close to their own cusps.
        later = parts[parts > 0.5] if pool.is_homogeneous and pool.size else parts
        values += [typical[0] * parts, *(each * later for each in typical[1:])]
    edges = factors.common.score(np.concatenate(values, axis=1))
    if resolution.cusps is None:
        return normal_nodes(shared, edges, resolution.order)
    return normal_nodes(shared, np.hstack([edges, resolution.cusps]), resolution.order, crowding=2)


def single_name_nodes(factors: Factors, law: Beta, thresholds: Array) -> tuple[Array, Array]:
    """Enough nodes for one name's expected loss, a row for each threshold."""
    shared = np.append(FACTOR_EDGES, _lgd_edges(law, 1)) if law.is_abrupt else FACTOR_EDGES
    return normal_nodes(shared, factors.score_at(thresholds, _default_scores(1, 1)))


def _has_kinks_inside_panels(pool: Pool, model: Model) -> bool:
    if not pool.is_homogeneous:
        return bool(model.threshold_shares)
    if pool.size is None:
        return bool(pool.driven_lgd or isinstance(pool.lgd, MarkdownLGD | DiscreteLGD))
    return False


def _scores(pool: Pool, levels: int, size: int, splits: int) -> list[Array]:
    """For each level of thresholds, the scores of the default probabilities to cut at."""
    full = _default_scores(size, splits)
    lesser = _split(_LESSER_LEVEL, splits)
    if isinstance(pool.lgd, MarkdownLGD) and pool.size and pool.is_homogeneous:
        return [lesser, _marked_down_scores(size, splits)] * (levels // 2)
    if isinstance(pool.lgd, DiscreteLGD) and (pool.size or 0) > 2 * _FEW_NAMES:
        # The levels' defaults overlap, so the middle one's edges serve the others too.
        return [full if level == levels // 2 else lesser for level in range(levels)]
    return [full] * levels


def _idiosyncratic_values(
    model: Model, factors: Factors, thresholds: Array, scores: Array
) -> Array:
    """The idiosyncratic factor at these scores, less those that crowd against a spike at zero."""
    values = factors.idiosyncratic.quantile(scores)
    if not model.threshold_shares:
        return values
    # Each slides onto the spike before it goes, so that prices stay continuous.
    kept = np.abs(values) / (2e-4 * np.abs(thresholds).min() + 1e-250) - 1
    return floats((values * kept.clip(0.0, 1.0))[(kept > 0) | (scores == CERTAIN)])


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
    tails = np.append(_split(_LOW_TAIL, splits), _split(_HIGH_TAIL, splits))
    is_apart = np.abs(tails[:, None] - middle).min(axis=1) > 0.2 / splits
    return frozen(np.sort(np.append(tails[is_apart], middle)))


@lru_cache(maxsize=8)
def _marked_down_scores(size: int, splits: int) -> Array:
    """The marked-down probability is the mean loss, and needs closer edges than a fixed LGD's.

    As the LGD moves, each count of defaults puts a kink in the payoff, and the more so the fewer.
    """
    fine, coarse = _default_scores(9 * size, splits), _default_scores(3 * size, splits)
    return frozen([-3.1, -2.4, *fine[fine < -0.6], *coarse[coarse >= -0.6]])


@lru_cache(maxsize=8)
def _lgd_edges(law: Beta, size: int) -> Array:
    """Scores of the factor at which a factor-driven LGD passes a ladder of levels."""
    rungs = max(math.ceil(2 * math.sqrt(size)), 14)
    levels = np.append((np.arange(1, rungs) / rungs) ** 2, [1e-6, 3e-4, 0.97, 0.999, 1 - 1e-6])
    if not law.is_abrupt:
        # A low LGD comes with a high factor and few defaults, where no strike is near.
        levels = levels[(levels > 0.4 * law.mean) & (levels < 0.98)]
    return frozen(-law.law.score(levels))


def _heterogeneous_edges(
    factors: Factors, thresholds: Array, shares: Array, scores: Array
) -> list[Array]:
    """Values of the factor at which about Φ(score) of the pool defaults, a row for each date."""
    # Riskier names go first, so a given share of the pool is gone when that quantile's name is.
    order = np.argsort(-thresholds[:, -1])
    rank = np.searchsorted(np.cumsum(shares[order]), special.ndtr(scores))
    at_rank = thresholds[order[np.minimum(rank, len(order) - 1)]].T
    edges = [at_rank - factors.idiosyncratic.quantile(scores)]
    ordered = thresholds[order]
    distinct = ordered[np.append(True, (ordered[1:] != ordered[:-1]).any(axis=1))].T[..., None]
    edges.append(_edges_for_each_name(factors, distinct).reshape(len(distinct), -1))
    return edges


def _edges_for_each_name(factors: Factors, thresholds: Array) -> Array:
    """Each name needs edges of its own if the names are few, or if each defaults abruptly.

    Otherwise their steps from safe to defaulted overlap, and the pool's loss is smooth.
    """
    law, count = factors.idiosyncratic, thresholds.shape[1]
    if count <= _FEW_NAMES:
        return thresholds - law.quantile(_ONE_NAME)
    if count <= 3 * _FEW_NAMES and law.score(np.zeros(1))[0] == CERTAIN:
        return thresholds
    low, median, high = law.quantile(floats([-0.7, 0.0, 0.7]))
    steps = np.ptp(thresholds[-1]) / max(high - low, 1e-12)
    if steps < 10:
        return thresholds[:, :0]
    return floats(thresholds[:, :: max(int(count / (2 * steps)), 1)] - median)
