import numpy as np
import pytest
from scipy.interpolate import CubicHermiteSpline

from cdodash.models.spline import Places, Spline

KNOTS = np.array([-3.0, -1.0, -0.9, 0.5, 4.0])
POINTS = np.append(np.linspace(5, -5, 101), [*KNOTS, -np.inf, np.inf])


def test_it_is_scipys_spline_inside_the_knots_and_level_outside():
    values, slopes = np.sin(KNOTS), np.cos(KNOTS)
    expected = CubicHermiteSpline(KNOTS, values, slopes)(POINTS.clip(-3, 4))
    assert Spline(KNOTS, values, slopes)(POINTS) == pytest.approx(expected, abs=1e-14)


def test_each_point_can_pick_its_own_curve():
    family = Spline(KNOTS, np.array([KNOTS**2, KNOTS**3]), np.array([2 * KNOTS, 3 * KNOTS**2]))
    row = np.arange(len(POINTS)) % 2
    expected = POINTS.clip(-3, 4) ** (2 + row)
    assert family.at(Places.among(KNOTS, POINTS), row) == pytest.approx(expected, abs=1e-12)
