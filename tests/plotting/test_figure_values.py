import numpy as np

from cdodash.plotting.base import values


def test_values_have_six_significant_digits_at_any_size():
    random = np.random.default_rng(0)
    numbers = random.normal(size=5000) * 10.0 ** random.integers(-25, 12, 5000)
    numbers = [*numbers, 0, 1, 100, 0.001, 99999.96, 1e-310, 1e300]
    assert values(numbers) == [float(f"{x:.6g}") for x in numbers]


def test_values_keep_their_shape_and_mark_gaps():
    assert values([[0.123456789, np.nan], [np.inf, -2]], 100) == [[12.3457, None], [None, -200]]
    assert values([]) == []
