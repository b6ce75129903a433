"""The warning of a seasonal pattern that the terms leave out."""

import warnings

import numpy as np
import pandas as pd
import pytest
from statsmodels.datasets import co2, sunspots
from support import (
    ALL_TESTS,
    SYSTEM_TESTS,
    build,
    dated,
    left_to_ci,
    margin,
    quick,
    walk,
    words,
)

import volroot as vr
from volroot import simulation as sim

ADJUSTING = [vr.MeanBreakTest, *SYSTEM_TESTS]


def seasonal_walk(period, n=144):
    pattern = 2 * np.random.default_rng(period).standard_normal(period)
    return walk(n) + pattern[np.arange(n) % period]


@pytest.mark.parametrize("test", ADJUSTING)
def test_some_tests_take_the_seasons_out_and_say_so(test):
    result = quick(build(test, dated(seasonal_walk(12))))
    assert "repeats every 12 observations, taken out" in words(result.summary())


@pytest.mark.parametrize("test", [k for k in ALL_TESTS if k not in ADJUSTING])
def test_every_other_test_warns_once_and_says_so_in_its_summary(test):
    with pytest.warns(vr.SeasonalityWarning, match=r"seasonal\(\)") as caught:
        result = quick(build(test, dated(seasonal_walk(12))))
    assert len(caught) == 1
    assert "seasonal pattern" in words(result.summary())


@pytest.mark.parametrize("period", [4, 5, 7, 12, 24])
def test_undated_periods_are_found_and_the_advice_works(period):
    y = seasonal_walk(period)
    with pytest.warns(vr.SeasonalityWarning, match=rf"seasonal\({period}\)"):
        vr.ADFTest(y)
    assert quick(vr.ADFTest.from_formula(f"y ~ seasonal({period})", {"y": y})).nobs


def test_weekly_carbon_dioxide_with_gaps_is_sent_to_fourier():
    with pytest.warns(vr.SeasonalityWarning, match=r"fourier\(3, 52.1775\)"):
        vr.ADFTest(co2.load_pandas().data, missing="drop")


def test_weekdays_are_found_across_holidays():
    days = pd.bdate_range("2020", periods=400)
    y = pd.Series(walk(400) + 2.0 * (days.day_name() == "Friday"), days).drop(
        days[9::23]
    )
    with pytest.warns(vr.SeasonalityWarning, match="every 5 observations"):
        vr.ADFTest(y)


def test_a_cycle_is_no_season():
    with warnings.catch_warnings(record=True) as caught:
        warnings.simplefilter("always")
        vr.ADFTest(sunspots.load_pandas().data["SUNACTIVITY"])
    assert not caught


@left_to_ci
@pytest.mark.parametrize("count", [400, pytest.param(4000, marks=pytest.mark.slow)])
@pytest.mark.parametrize("wrap", [np.asarray, dated])
@pytest.mark.parametrize(
    "design",
    [
        sim.Design(),
        sim.Design(ma=-0.5),
        sim.Design(root=0),
        sim.Design(ar=0.5, innovations="t", volatility=sim.Shift(5, 1, 0.1)),
    ],
)
def test_false_alarms_are_at_most_one_in_a_hundred(design, wrap, count):
    with warnings.catch_warnings(record=True) as caught:
        warnings.simplefilter("always")
        for y in design.simulate(100, count, rng=0):
            vr.ADFTest(wrap(y))
    assert len(caught) / count <= 0.01 + margin(0.01, count)


def test_many_series_get_one_warning_that_names_them():
    frame = pd.DataFrame(
        {"a": seasonal_walk(4), "b": walk(144), "c": -seasonal_walk(4)}
    )
    with pytest.warns(vr.SeasonalityWarning, match="^a, c have") as caught:
        result = quick(vr.MultipleTest(frame))
    assert len(caught) == 1
    assert "a, c have a seasonal pattern" in words(result.summary())


@pytest.mark.parametrize("wrap", [np.asarray, dated])
def test_diagnose_allows_for_seasons_and_says_so(wrap):
    y, step = wrap(np.r_[np.nan, seasonal_walk(12)]), np.arange(145) > 70
    page = vr.diagnose(y, trend="c", exog=step, n_resamples=99, rng=1)
    assert page.seasonal_period == 12
    assert "Every test here allows for it" in words(page.summary())
    dummies = np.arange(145)[:, None] % 12 == np.arange(1, 12)
    expected = quick(vr.LikelihoodRatioTest(y, exog=np.c_[step, dummies]))
    assert page.results[page.decisive].statistic == pytest.approx(expected.statistic)
