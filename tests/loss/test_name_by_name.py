"""One name's effect under gamma, against a recursion that shares no code with the pricer."""

import numpy as np
import pytest
from scipy import special

import cdodash as cdo
from cdodash.loss.conditional_pool import ConditionalPool
from cdodash.loss.name_by_name import NameByName

NAMES, STRIKE, YEARS = 90, 0.08, 5.0
HAZARDS = np.random.default_rng(1).lognormal(np.log(0.012), 0.7, NAMES)
WIDER = HAZARDS + 1e-4 / 0.6


def changes_by_recursion(a, rho):
    old, new = (special.gammainccinv(a, -np.expm1(-YEARS * h))[:, None] for h in (HAZARDS, WIDER))
    edges = np.sort([0, 1, *special.gammaincc(a * rho, np.append(old, new))])
    steps = np.linspace(-3, 3, 41)
    along = special.expit(np.pi * np.sinh(steps))
    rule = along * (1 - along) * np.cosh(steps)
    widths = np.diff(edges)[:, None]
    common = special.gammainccinv(a * rho, (edges[:-1, None] + widths * along).ravel())
    before, after = (
        special.gammaincc(a * (1 - rho), np.maximum(level - common, 0)) for level in (old, new)
    )
    one_more = np.diff(np.minimum(np.arange(15) * 0.6 / NAMES, STRIKE))
    changes = {}
    for name in np.argsort(-HAZARDS)[:30:2]:
        counts = np.eye(14, 1) * np.ones_like(common)
        for default in np.delete(before, name, axis=0):
            moving = counts * default
            counts -= moving
            counts[1:] += moving[:-1]
        by_state = (after[name] - before[name]) * (one_more @ counts)
        changes[name] = by_state @ (widths * rule / rule.sum()).ravel()
    return changes


@pytest.mark.parametrize(("a", "rho"), [(1, 0.62), (0.3, 0.85), (5, 0.3)])
def test_each_names_effect_under_gamma(a, rho):
    before, after = (
        ConditionalPool(cdo.Pool(hazards), cdo.ShiftedGamma(a), np.array([YEARS]), by_name=True)
        for hazards in (HAZARDS, WIDER)
    )
    found = NameByName(before, rho, STRIKE).if_moved_to(after).loss[:, 0]
    exact = changes_by_recursion(a, rho)
    within = 1e-3 * max(exact.values())
    assert found[list(exact)] == pytest.approx(list(exact.values()), abs=within)
