"""The search for outliers."""

import numpy as np
from numpy.testing import assert_array_equal
from scipy.ndimage import median_filter

from volroot.numerics.outliers import find_outliers, multiplier_dates


def test_outliers_are_literal():
    steps = np.random.default_rng(0).standard_t(1.5, 500)
    spread = median_filter(np.abs(steps), 25, mode="mirror") / 0.6745
    assert_array_equal(find_outliers(steps), np.abs(steps) > 5 * spread)
    assert find_outliers(steps).sum() > 5


def test_moves_of_a_held_rate_are_no_outliers():
    steps = np.zeros(100)
    steps[::9] = np.random.default_rng(0).uniform(0.25, 0.75, 12)
    assert multiplier_dates(steps) is None
