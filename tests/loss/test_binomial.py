import numpy as np
import pytest
from scipy import stats

from cdodash.loss import binomial

STRIKES = np.array([0, 1e-4, 0.03, 0.22, 0.6, 0.97, 1])


@pytest.mark.parametrize("size", [1, 2, 10, 125, 500, 501, 2000])
def test_stop_losses_are_the_sum_over_every_count(size):
    random = np.random.default_rng(size)
    default = np.append(random.uniform(size=200) ** 3, [0, 1, 1, 0.5])
    severity = np.append(random.uniform(size=200), [0.6, 0.6, 1, 0])
    counts = np.arange(size + 1)[:, None]
    payoffs = np.maximum(counts / size * severity - STRIKES[:, None, None], 0)
    exact = (payoffs * stats.binom.pmf(counts, size, default)).sum(axis=1)
    found = binomial.BinomialLoss(size, default, severity, np.ones(204)).stop_losses(STRIKES)
    assert found == pytest.approx(exact, abs=1e-7)
