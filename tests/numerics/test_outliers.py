"""Outliers, and the episodes that share one sign in the draws."""

import math

import numpy as np
import pytest
from numpy.testing import assert_array_equal
from scipy.ndimage import median_filter
from support import assert_rate, assert_within, slow, walk

import volroot as vr
from volroot import simulation as sim
from volroot.numerics.outliers import find_episodes, find_outliers, multiplier_dates


def dip(size, rate, n=110, at=60):
    return np.r_[np.zeros(at), -size * rate ** np.arange(n - at)]


def test_outliers_are_literal():
    steps = np.random.default_rng(0).standard_t(1.5, 500)
    spread = median_filter(np.abs(steps), 25, mode="mirror") / 0.6745
    assert_array_equal(find_outliers(steps), np.abs(steps) > 5 * spread)
    assert find_outliers(steps).sum() > 5


def test_spans_are_literal():
    steps = np.random.default_rng(1).standard_t(1.2, 600)
    steps[:5], sizes, expected = [1, -2, 0.5, 1.5, -0.7], np.abs(steps), np.arange(600)
    sizes[:5] = np.abs(steps[:5])
    for t in np.flatnonzero(find_outliers(steps)):
        medians = [np.median(sizes[max(t - k, 0) : t]) for k in (25, 5)]
        usual = max(*medians, np.median(sizes) / 3) / 0.6745
        usual = max(usual, np.quantile(sizes, 0.9) / 1.645)
        span = max(3, math.floor(25 * math.log(sizes[t] / usual / 5)))
        expected[t + 1 : t + 1 + span] = expected[t]
    assert_array_equal(multiplier_dates(steps), expected)
    assert_array_equal(multiplier_dates(sizes), expected)


def test_moves_of_a_held_rate_are_no_outliers():
    steps = np.zeros(100)
    steps[::9] = np.random.default_rng(0).uniform(0.25, 0.75, 12)
    assert multiplier_dates(steps) is None


def test_a_spike_is_one_episode_dated_at_its_start():
    steps = np.diff(walk(201))
    steps[[50, 51, 150]] = 30, -31, -12
    first, second = find_episodes(steps)
    assert (first.first, first.outlier, second.outlier) == (50, 50, 150)
    assert first.size > 20 and second.size < -8 and first.last - 50 > second.last - 150


def test_episodes_of_a_system_do_not_depend_on_mixtures():
    steps = np.diff([walk(110) + dip(60, 0.9), walk(110, 1), walk(110, 2)])
    dates = multiplier_dates(steps)
    assert np.count_nonzero(dates == 59) > 25
    assert_array_equal(multiplier_dates(np.tri(3) * [1e3, 1, -2] @ steps), dates)
    assert multiplier_dates(np.diff([walk(110, k) for k in range(12)])) is None


TESTS = {
    "likelihood ratio": lambda y, _: vr.LikelihoodRatioTest(y, trend="ct"),
    "any shape": lambda y, _: vr.LikelihoodRatioTest(y, trend="auto"),
    "ADF": lambda y, _: vr.ADFTest(y, trend="ct"),
    "Johansen": lambda y, other: vr.JohansenTest(np.c_[y, other]),
    "Engle-Granger": lambda y, other: vr.EngleGrangerTest(y, other),
    "error correction": lambda y, other: vr.ErrorCorrectionTest(y, other),
}
DIPS = [(20, 0.9), (100, 0.9), (30, 0.96)]


def rejections(tests):
    return np.mean([t.fit(n_resamples=99, rng=k).reject() for k, t in enumerate(tests)])


# One walk in a thousand gets a false alarm of seasons.
@slow
@pytest.mark.filterwarnings("ignore::volroot.SeasonalityWarning")
@pytest.mark.parametrize("name", TESTS)
def test_size_with_a_dip_that_heals_slowly(name, count=500):
    walks = sim.Design().simulate(109, 6 * count, rng=0).reshape(3, 2, count, -1)
    found = [
        rejections(map(TESTS[name], ours + dip(*shape), others))
        for shape, (ours, others) in zip(DIPS, walks, strict=True)
    ]
    assert_rate(np.array(found), 0.025, 0.075, count)


@slow
@pytest.mark.filterwarnings("ignore::volroot.SeasonalityWarning")
@pytest.mark.parametrize("period", [4, 12])
def test_seasonal_size_with_such_a_dip(period, count=500):
    series = sim.SeasonalDesign(period=period).simulate(109, 3 * count, rng=0)
    found = [
        rejections(vr.SeasonalUnitRootTest(y + dip(*shape), period=period) for y in ys)
        for shape, ys in zip(DIPS, np.split(series, 3), strict=True)
    ]
    assert_rate(np.array(found), 0.025, 0.075, count)


def test_a_recovery_does_not_rule_out_a_unit_root(count=40):
    series = sim.Design().simulate(109, count, rng=0) + dip(100, 0.9)
    tests = (vr.LikelihoodRatioTest(y, trend="ct") for y in series)
    assert_within(rejections(tests), 0, 0.1, count)
    ends = [
        vr.Persistence(y).fit(n_resamples=99, rng=0).conf_int()[1] for y in series[:20]
    ]
    assert_within(np.mean(np.less(ends, 1)), 0, 0.1, 20)
