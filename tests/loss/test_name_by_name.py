"""One name's effect under gamma, against a recursion that shares no code with the pricer."""

import numpy as np
import pytest
from scipy import special

import cdodash as cdo
from cdodash.calibration.offmarket import SkewPricer
from cdodash.loss.base_tranches import BaseTranches
from cdodash.loss.conditional_pool import ConditionalPool
from cdodash.loss.name_by_name import NameByName
from cdodash.risk.by_name import jumps_to_default
from tests.reference import FACTOR_BETA, GAUSSIAN, MARKDOWN, quoted

STRIKE = 0.08


def changes_by_recursion(hazards, wider, names, a, rho, years):
    """Tanh-sinh rules over the factor's rank, between the cusps. `hazards` are falling."""
    old, new = (special.gammainccinv(a, -np.expm1(-years * h)) for h in (hazards, wider))
    most = int(STRIKE * len(hazards) / 0.6) + 1
    # Past the first few cusps so many defaults are certain that one more changes nothing.
    cusps = [*old[: most + 2], *new[: most + 2], *old[0] * np.linspace(0, 1, 30)]
    edges = np.unique(special.gammaincc(a * rho, cusps))
    steps = np.linspace(-2.6, 2.6, 21)
    along = special.expit(np.pi * np.sinh(steps))
    rule, widths = along * (1 - along) * np.cosh(steps), np.diff(edges)[:, None]
    common = special.gammainccinv(a * rho, (edges[:-1, None] + widths * along).ravel())

    def defaults(levels):
        return 1 - special.gammainc(a * (1 - rho), np.maximum(levels[:, None] - common, 0))

    def with_names(counts, rows):
        counts = counts.copy()
        for default in rows:
            moving = counts * default
            counts -= moving
            counts[1:] += moving[:-1]
        return counts

    one_more = np.diff(np.minimum(np.arange(most + 1) * 0.6 / len(hazards), STRIKE))
    rest = with_names(np.eye(most, 1) * np.ones_like(common), defaults(np.delete(old, names)))
    before, after = defaults(old[names]), defaults(new[names])
    effects = [one_more @ with_names(rest, np.delete(before, i, 0)) for i in range(len(names))]
    return ((after - before) * effects) @ (widths * rule / rule.sum()).ravel()


@pytest.mark.parametrize(
    ("size", "a", "rho", "years"),
    [(90, 1, 0.62, 5), (90, 0.3, 0.85, 5), (90, 5, 0.3, 5), (400, 1, 0.6, 1)],
)
def test_each_names_effect_under_gamma(size, a, rho, years):
    hazards = np.sort(np.random.default_rng(1).lognormal(np.log(0.012), 0.7, size))[::-1]
    wider, names = hazards + 1e-4 / 0.6, np.unique(np.geomspace(1, size, 16).astype(int)) - 1
    before, after = (
        ConditionalPool(cdo.Pool(h), cdo.ShiftedGamma(a), np.array([float(years)]), by_name=True)
        for h in (hazards, wider)
    )
    found = NameByName(before, rho, STRIKE).if_moved_to(after).loss[:, 0]
    exact = changes_by_recursion(hazards, wider, names, a, rho, years)
    assert found[names] == pytest.approx(exact, abs=5e-4 * found.mean())


@pytest.mark.parametrize("lgd", [cdo.BetaLGD(), FACTOR_BETA, MARKDOWN, cdo.DiscreteLGD()])
@pytest.mark.parametrize("strike", [0.1, 0.6])
def test_each_names_effect_is_that_of_pricing_again(lgd, strike):
    hazards = np.geomspace(0.02, 0.2, 8)

    def amounts(each):
        value = BaseTranches(cdo.Pool(each, lgd=lgd), GAUSSIAN, np.array([5.0])).at(0.4, [strike])
        return np.append(value.loss, value.outstanding)

    before, after = (
        ConditionalPool(cdo.Pool(h, lgd=lgd), GAUSSIAN, np.array([5.0]), by_name=True)
        for h in (hazards, 1.3 * hazards)
    )
    found = NameByName(before, 0.4, strike).if_moved_to(after)
    again = amounts(hazards * np.where(np.arange(8) == 5, 1.3, 1)) - amounts(hazards)
    assert [found.loss[5, 0], found.outstanding[5, 0]] == pytest.approx(again, rel=2e-3)


def test_progress_is_reported_and_can_cancel():
    market = quoted("2008-07-31")
    pricer = SkewPricer(cdo.base_correlation(market, GAUSSIAN), market.schedule)
    steps = []

    def progress(done, total):
        steps.append((done, total))
        if done == 2:
            raise InterruptedError

    with pytest.raises(InterruptedError):
        jumps_to_default(pricer, cdo.Tranche(0.03, 0.06), 0.01, progress)
    assert steps == [(1, 3), (2, 3)]
