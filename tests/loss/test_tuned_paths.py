"""Each shortcut that the pricer takes for speed, against the plain calculation that it replaces."""

import numpy as np
import pytest
from scipy import optimize, special, stats

import cdodash as cdo
from cdodash.calibration.roots import falling_root
from cdodash.loss import grouping
from cdodash.loss.base_tranches import BaseTranches
from cdodash.loss.beta_sums import BetaSums, mixed_sums
from cdodash.loss.conditional_pool import ConditionalPool
from cdodash.loss.factor_quadrature import Resolution
from cdodash.loss.generating_functions import NameLosses
from cdodash.loss.lattice import LatticeLoss, lattice_unit
from cdodash.loss.stop_losses import StopLosses
from cdodash.models.cdf_table import CDFTable
from cdodash.models.lgd import Beta, DiscreteLGD
from tests.reference import FACTOR_BETA, GAMMA, GAUSSIAN, MARKDOWN, NIG, quoted

STRIKES, YEARS = np.array([0, 0.03, 0.06, 0.12, 0.22, 1]), np.array([5.0])
CRISIS = quoted("2008-07-31")


def dense_tranche_losses(pool, model, rho, splits):
    conditional_pool = ConditionalPool(pool, model, YEARS)
    nodes = conditional_pool.nodes(rho, resolution=Resolution(splits))
    return -np.diff(StopLosses(conditional_pool, nodes, False).at(STRIKES)[:, 0])


def tranche_losses(pool, model, rho):
    return np.diff(BaseTranches(pool, model, YEARS).at(rho, STRIKES).loss[:, 0])


@pytest.mark.parametrize("model", [GAUSSIAN, GAMMA, cdo.ShiftedGamma(0.05), NIG, cdo.DoubleT(3)])
@pytest.mark.parametrize("rho", [0.1, 0.999, 1])
def test_the_cdf_table_is_the_law(model, rho):
    law, sizes = model.factors(rho).idiosyncratic, np.geomspace(1e-40, 1e40, 20_001)
    x = np.concatenate([-sizes, [0.0], sizes, np.linspace(-9, 9, 9001)])
    assert np.abs(CDFTable(law)(x) - law.cdf(x)).max() < 1e-6


@pytest.mark.parametrize(("model", "rho"), [(GAUSSIAN, 0.3), (GAMMA, 0.6), (NIG, 0.9)])
def test_grouped_names_price_as_each_on_its_own(model, rho, monkeypatch):
    hazards = np.random.default_rng(0).uniform(0.005, 0.018, 600)
    pool = cdo.Pool(hazards, np.resize([0.4, 0.4, 0.1], 600))
    assert len(ConditionalPool(pool, model, YEARS).copies) < 400
    grouped = dense_tranche_losses(pool, model, rho, 2)
    monkeypatch.setattr(grouping, "MOST_NAMES_UNGROUPED", 600)
    plain = dense_tranche_losses(pool, model, rho, 2)
    assert grouped == pytest.approx(plain, rel=5e-5)
    assert grouped.sum() == pytest.approx(plain.sum(), rel=1e-12)


@pytest.mark.parametrize("model", [GAUSSIAN, GAMMA, NIG])
@pytest.mark.parametrize("lgd", [None, FACTOR_BETA, MARKDOWN, DiscreteLGD()])
@pytest.mark.parametrize("rho", [0.3, 0.6])
def test_the_few_factor_nodes_agree_with_many(model, lgd, rho):
    pool = cdo.Pool(0.015, lgd=lgd)
    dense = dense_tranche_losses(pool, model, rho, 8)
    assert tranche_losses(pool, model, rho) == pytest.approx(dense, rel=3e-4 if lgd else 5e-5)


@pytest.mark.parametrize(
    ("steps", "copies", "within"),
    [
        ([[1] * 21], [1] * 21, 1e-9),
        ([[2, 3, 5, 3, 2]], [1, 6, 13, 2, 40], 1e-9),
        ([[1], [2], [3]], [125], 1e-9),
        ([[29], [59], [89]], [125], 3e-6),
        ([[5, 3], [7, 6], [9, 9]], [3, 1], 1e-9),
    ],
    ids=["one jump", "copies", "discrete", "coarse", "discrete pair"],
)
def test_the_fft_is_a_convolution(steps, copies, within):
    steps, copies = np.array(steps), np.array(copies)
    chances = np.random.default_rng(1).uniform(0.02, 0.3, (*steps.shape, 1)) / len(steps)
    exact = np.ones(1)
    for row, count in enumerate(copies):
        one = np.bincount([0, *steps[:, row]], [1 - chances[:, row].sum(), *chances[:, row, 0]])
        for _ in range(count):
            exact = np.convolve(exact, one)
    amounts = steps / (len(exact) - 1)
    levels = np.linspace(0, 1, len(exact))
    strikes = (levels @ exact) * np.array([0.5, 1.0, 1.4])
    names = NameLosses(chances, amounts[..., None], copies, lattice_unit(amounts, copies, True))
    found = LatticeLoss(names, np.ones(1)).stop_losses(strikes)[:, 0]
    assert found == pytest.approx(np.maximum(levels - strikes[:, None], 0) @ exact, abs=within)


@pytest.mark.parametrize(("mean", "vol"), [(0.6, 0.2), (0.6, 0.45), (0.1, 0.05), (0.5, 0.01)])
@pytest.mark.parametrize("size", [3, 125])
def test_sums_of_beta_draws_are_a_convolution(mean, vol, size):
    law, cells = Beta(mean, vol), 1024
    one = law.on_lattice(np.linspace(0, 1, cells + 1))
    counts = np.unique(np.geomspace(1, size, 6).astype(int))
    length = size * cells + 1
    sums = np.fft.irfft(np.fft.rfft(one, 2**17) ** counts[:, None])[:, :length]
    totals = np.arange(length) / cells
    by_count = np.bincount(counts, minlength=size + 1) / len(counts)
    levels, probabilities = mixed_sums(law, by_count)
    for strike in mean * counts * 1.01:
        exact = sums @ np.maximum(totals - strike, 0)
        assert BetaSums.of(law, size).stop_loss(strike)[counts] == pytest.approx(exact, abs=1e-3)
        mixed = probabilities @ np.maximum(levels - strike, 0)
        assert mixed == pytest.approx(exact.mean(), abs=3e-4)


@pytest.mark.parametrize("guesses", [[0.35], [0.0], [0.9, 0.95, 0.99]])
def test_the_root_is_brents_and_its_weights_give_other_functions_there(guesses):
    def falling(x):
        return np.exp(-3 * x) - 0.2

    root = falling_root(falling, guesses, 1e-11)
    assert root.x == pytest.approx(optimize.brentq(falling, 0, 1, xtol=1e-14), abs=1e-10)
    assert sum(w * np.sin(x) for x, w in root.weights.items()) == pytest.approx(np.sin(root.x))
    assert falling_root(lambda x: 2 - x, guesses).x == 1
    assert falling_root(lambda x: -1 - x, guesses).x == 0


@pytest.mark.parametrize("model", [GAUSSIAN, GAMMA, NIG])
@pytest.mark.parametrize("lgd", [None, FACTOR_BETA, MARKDOWN, DiscreteLGD([0.71, 0.4, 0.09])])
def test_an_interpolated_root_reprices_its_quote(model, lgd):
    curve = cdo.base_correlation(CRISIS, model, lgd)
    levels = [quote.level_of(curve.price(CRISIS.tranche(quote))) for quote in CRISIS.quotes]
    assert levels == pytest.approx([quote.level for quote in CRISIS.quotes], abs=1e-9)


@pytest.mark.parametrize("size", [500, 501, 2000])
def test_the_markdown_agrees_with_a_dense_sum_on_both_sides_of_500_names(size):
    factor, counts, q = np.linspace(-8, 8, 1601), np.arange(size + 1)[:, None], -np.expm1(-0.1)
    default, marked = (
        special.ndtr((special.ndtri(level) - 0.4**0.5 * factor) / 0.6**0.5)
        for level in (q, 0.6 * q)
    )
    ways = stats.binom.logpmf(counts, size, 0.5) + size * np.log(2)
    masses = np.exp(
        ways + counts * np.log(default) + (size - counts) * np.log1p(-default) - factor**2 / 2
    )
    loss = counts / size * marked / default
    dense = (
        np.diff([(np.minimum(loss, strike) * masses).sum() for strike in STRIKES]) / masses.sum()
    )
    found = tranche_losses(cdo.Pool(0.02, size=size, lgd=MARKDOWN), GAUSSIAN, 0.4)
    assert found == pytest.approx(dense, rel=3e-5)


@pytest.mark.parametrize("size", [125, 501, 700])
@pytest.mark.parametrize("lgd", [MARKDOWN, DiscreteLGD([0.4], [1])])
def test_a_binomial_loss_reads_as_no_correlation_and_not_as_a_gap(size, lgd):
    skew = cdo.implied_skew(CRISIS, cdo.Pool(0.05, size=size, lgd=lgd), NIG, 0)
    assert skew.correlations[:4] == pytest.approx([0] * 4, abs=1e-5)
    assert not any("No correlation fits" in note for note in skew.notes)
