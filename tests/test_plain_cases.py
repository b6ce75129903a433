"""Five rules for every class of one series. Systems and panels have theirs nearby.

1. A larger effect never gets a weaker answer.
2. One wrong reading changes no conclusion, and is named.
3. Time is the dates.
4. Fixed seasons change no conclusion.
5. An interval, a test and a sentence about one quantity agree.
"""

import numpy as np
import pandas as pd
import pytest
from support import (
    SERIES_TESTS,
    build,
    dated,
    quick,
    slow,
    walk,
    words,
)

import volroot as vr
from volroot import simulation as sim
from volroot.simulation.rules import check_rules

TIME = np.arange(120)
NOISE = sim.Design(root=0.3).simulate(119, rng=1)
PATTERN = np.tile(6 * np.diff(walk(13, seed=3)), 10)
FEW = {"n_resamples": 99, "rng": 0}


def shifts(y):
    found = quick(vr.MeanBreakTest(y))
    return found, [date.year for date in found.break_dates]


def bends(y):
    found = quick(vr.MeanBreakTest(y, change="slope"))
    return found, len(found.break_dates)


def slope(y):
    found = vr.TrendRegression(y).fit()
    return found, (bool(found.reject()), found.missed_break)


def story(y):
    found = vr.diagnose(y, **FEW)
    return found, (found.reverts, found.shape)


# What each reads off a series, an effect, and the conclusion with it.
READERS = {
    "shift": (shifts, 5.0 * (TIME >= 90), [1997]),
    "bend": (bends, 0.5 * np.maximum(TIME - 85, 0), 1),
    "slope": (slope, 0.1 * TIME, (True, None)),
    "diagnosed shift": (story, 8.0 * (TIME >= 90), (True, "shift")),
    "diagnosed trend": (story, 0.2 * TIME, (True, "trend")),
}
every_reader = pytest.mark.parametrize(
    ("read", "effect", "expected"), READERS.values(), ids=READERS
)


@every_reader
def test_a_larger_effect_gets_the_same_answer(read, effect, expected):
    for factor in (1, 10, 1000):
        assert read(dated(NOISE + factor * effect))[1] == expected


@every_reader
@pytest.mark.parametrize(("row", "size"), [(40, -30), (119, 1e6)])
def test_a_wrong_reading_is_named_and_changes_nothing(
    read, effect, expected, row, size
):
    y = dated(NOISE + effect + size * (row == TIME))
    found, conclusion = read(y)
    assert (conclusion, found.spikes) == (expected, (y.index[row],))
    assert f"reading at {y.index[row]:%Y-%m-%d}" in words(found.summary())


@every_reader
def test_a_hole_changes_no_conclusion(read, effect, expected):
    y = dated(NOISE + effect)
    assert read(y.drop(y.index[25:55]))[1] == expected


@every_reader
def test_seasons_change_no_conclusion(read, effect, expected):
    found, conclusion = read(dated(NOISE + effect + PATTERN))
    assert (conclusion, found.seasonal_periods) == (expected, (12,))


@pytest.mark.parametrize("test", [*SERIES_TESTS, vr.Persistence])
def test_every_summary_names_a_wrong_reading(test):
    y = pd.Series(walk(80) + 40 * (np.arange(80) == 50), np.arange(1900, 1980))
    assert "the reading at 1950 lies far" in words(quick(build(test, y)).summary())


@pytest.mark.parametrize("trend", ["c", "auto"])
@pytest.mark.parametrize("row", [0, 70, 119])
def test_the_recommended_test_sets_a_wrong_reading_aside(trend, row):
    clean, spoilt = (
        quick(vr.LikelihoodRatioTest(NOISE + size * (row == TIME), trend=trend))
        for size in (0, 1000)
    )
    assert spoilt.reject()
    assert spoilt.statistic == pytest.approx(clean.statistic, abs=1)
    assert "was given the level of its neighbours" in words(spoilt.summary())


def test_a_published_test_takes_the_series_as_it_is_and_says_so():
    y = NOISE + 1000 * (TIME == 70)
    for test in (vr.ADFTest(y), vr.LikelihoodRatioTest(y, lags=1)):
        np.testing.assert_array_equal(test.endog, y)
        assert "A spike can decide this test" in words(quick(test).summary())


@pytest.mark.parametrize("test", [vr.LikelihoodRatioTest, vr.ADFTest, vr.KPSSTest])
def test_a_unit_root_test_warns_of_seasons_and_their_terms_cancel_them(test):
    with pytest.warns(vr.SeasonalityWarning, match=r"seasonal\(\)"):
        test(dated(NOISE + PATTERN))
    plain, seasonal = (
        quick(test.from_formula("y ~ seasonal()", dated(y).to_frame()))
        for y in (NOISE, NOISE + PATTERN)
    )
    assert plain.pvalue == seasonal.pvalue


@pytest.mark.parametrize("alpha", [0.01, 0.05, 0.3])
@pytest.mark.parametrize("size", [0, 0.005, 0.01, 0.02, 0.1])
def test_a_slope_has_one_verdict(size, alpha):
    found = vr.TrendRegression(NOISE + size * TIME).fit()
    low, high = found.conf_int(alpha).loc["trend"]
    assert (
        bool(found.reject(alpha))
        == (found.pvalues["trend"] < alpha)
        == (low > 0 or high < 0)
        == ("differs from zero" in words(found.summary(alpha)))
    )


@pytest.mark.parametrize("size", [0, 1, 2, 20])
def test_a_break_has_one_verdict(size):
    found = quick(vr.MeanBreakTest(NOISE + size * (TIME >= 60)))
    assert (
        bool(found.reject())
        == bool(found.break_dates)
        == (found.table["statistic"][0] >= found.table["5%"][0])
        == ("the test finds" in words(found.summary()))
    )
    for date, (first, last) in zip(found.break_dates, found.break_ranges, strict=True):
        assert first <= date <= last


@pytest.mark.parametrize("root", [0.5, 0.9, 1.0])
def test_persistence_has_one_verdict(root):
    found = vr.Persistence(sim.Design(root=root).simulate(119, rng=0)).fit(**FEW)
    reaches_one = found.conf_int()[1] >= 1
    assert reaches_one == np.isinf(found.half_life_conf_int()[1])
    assert reaches_one == ("may be infinite" in words(found.summary()))


@slow
@pytest.mark.parametrize(
    "test",
    [vr.LoMacKinlayTest, vr.MeanBreakTest, vr.GrangerCausalityTest, vr.JohansenTest],
)
def test_the_first_two_rules_on_many_series(test):
    procedure = sim.Procedure(test, n_resamples=99)
    found = check_rules(procedure, procedure.template(99), np.random.default_rng(0))
    assert all(passed for passed, _ in found.values()), found
