"""Integration over the common factor, by Gauss-Legendre panels in its normal score z.

E[f(W)] = ∫ f(F_W⁻¹(Φ(z)))·φ(z) dz in every model, so the factor's own tails and spikes leave the
integrand. The rule is exact for polynomials of degree 2·order − 1 on each panel.
"""

from functools import lru_cache

import numpy as np

from cdodash.arrays import Array, frozen

FACTOR_EDGES = frozen([-8, -6, -4.75, -3.75, -3, -2.25, -1.5, -0.75, 0, 1, 2, 3, 4.5, 7])


@lru_cache(maxsize=8)
def _unit_rule(order: int, crowding: int) -> tuple[Array, Array]:
    """Matrices that take a panel's start and width to its nodes, and to its weights."""
    nodes, weights = np.polynomial.legendre.leggauss(order)
    even = (nodes + 1) / 2
    nodes, weights = even**crowding, weights / 2 * crowding * even ** (crowding - 1)
    return frozen([np.ones(order), nodes]), frozen([np.zeros(order), weights])


def gauss_legendre(edges: Array, order: int, crowding: int = 1) -> tuple[Array, Array]:
    """Nodes and weights of a rule of this order on each panel, along the last axis.

    A `crowding` above 1 draws the nodes to each panel's start, for a function with a cusp there.
    """
    to_nodes, to_weights = _unit_rule(order, crowding)
    starts = edges[..., :-1]
    # Broadcasting over so short an axis is several times slower than a matrix product.
    panels = np.array([starts.ravel(), (edges[..., 1:] - starts).ravel()]).T
    shape = (*edges.shape[:-1], -1)
    return (panels @ to_nodes).reshape(shape), (panels @ to_weights).reshape(shape)


def normal_nodes(
    shared: Array, by_row: Array, order: int = 4, crowding: int = 1
) -> tuple[Array, Array]:
    """For each row, nodes and weights for the mean of a function of a standard normal.

    Panels end at every one of the `shared` edges and at that row's `by_row` edges,
    which the caller puts wherever its function changes quickly.
    """
    edges = np.empty((len(by_row), len(shared) + by_row.shape[1]))
    edges[:, : len(shared)] = shared
    edges[:, len(shared) :] = by_row
    np.minimum(np.maximum(edges, FACTOR_EDGES[0], out=edges), FACTOR_EDGES[-1], out=edges)
    edges.sort(axis=1)
    is_used = np.ones(edges.shape[1], dtype=np.bool_)
    is_used[1:] = (edges[:, 1:] > edges[:, :-1]).any(axis=0)
    nodes, weights = gauss_legendre(edges.compress(is_used, axis=1), order, crowding)
    weights *= np.exp(-0.5 * nodes * nodes)
    weights *= 1 / weights.sum(axis=1, keepdims=True)
    return nodes, weights
