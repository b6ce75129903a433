"""Slopes in calendar time, behind seasons, beside spikes, and along curves."""

import pickle
import re

import numpy as np
import pandas as pd
import pytest
from numpy.testing import assert_allclose
from support import assert_within, dated, macro, shared, slow, walk, words

import volroot as vr

Trend = vr.TrendRegression
TIME = np.arange(120)
NOISE = np.diff(walk(121))
PATTERN = np.tile(8 * np.diff(walk(13, seed=3)), 10)


def with_a_hole(values, index):
    return pd.Series(values, index).drop(index[30:70])


@pytest.mark.parametrize(
    ("index", "rate"),
    [
        (pd.Index(1900 + TIME), None),
        (pd.period_range("1990Q1", periods=120, freq="Q"), 4),
        (pd.date_range("1990-01-01", periods=120, freq="MS"), 12),
        (pd.date_range("1990-01-01", periods=120, freq="D"), 365.25),
    ],
)
def test_the_slope_is_per_usual_step_across_a_hole(index, rate):
    found = Trend(with_a_hole(0.5 * TIME + NOISE, index)).fit()
    assert found.params["trend"] == pytest.approx(0.5, abs=0.01)
    assert found.slopes()["estimate"].tolist() == [pytest.approx(found.params["trend"])]
    assert found.periods_per_year in (pytest.approx(rate or 1, rel=1e-3), rate)
    assert found.missed_break is None
    assert "time is counted by the dates" in words(found.summary())


def test_dropped_rows_and_uneven_dates_keep_their_time():
    y = 0.5 * TIME + NOISE
    dropped = np.where((TIME >= 30) & (TIME < 70), np.nan, y)
    found = Trend(dropped, missing="drop").fit()
    assert found.params["trend"] == pytest.approx(0.5, abs=0.01)
    days = np.cumsum(np.random.default_rng(0).exponential(np.linspace(40, 5, 120)))
    index = pd.Timestamp("2000") + pd.to_timedelta(days, "D")
    found = Trend(pd.Series(3 * days / 365.25 + NOISE, index)).fit()
    assert found.params["trend"] * found.periods_per_year == pytest.approx(3, abs=0.15)


def test_trading_days_stay_evenly_spaced():
    y = walk(120) + 0.2 * TIME
    found = Trend(pd.Series(y, pd.bdate_range("2020-01-01", periods=120))).fit()
    assert_allclose(found.intervals(), Trend(y).fit().intervals())


def test_a_walk_across_a_hole_is_as_uncertain_as_its_whole_span():
    kept = np.r_[0:150, 850:1000]
    found = Trend(pd.Series(walk(1000)[kept], kept)).fit()
    # Taking the hole for one step would make this 0.0014.
    assert 0.5 < found.bse["trend"] * np.sqrt(1000) < 1.4


def test_seasons_are_taken_out_as_if_written_in_the_formula():
    y = dated(0.02 * TIME + NOISE + PATTERN)
    found = Trend(y).fit()
    written = Trend.from_formula("y ~ trend + seasonal()", y.to_frame()).fit()
    assert found.params.index.tolist() == ["constant", "trend"]
    assert_allclose(found.intervals(), written.intervals().loc[found.params.index])
    assert_allclose(found.fittedvalues, written.fittedvalues)
    assert_allclose(found.seasonal, PATTERN - PATTERN.mean(), atol=1)
    assert "every 12 observations, taken out" in words(found.summary())
    assert np.ptp(found.plot().axes[0].lines[0].get_ydata()) < np.ptp(PATTERN) / 2
    assert Trend(y, period=1).fit().seasonal_periods == ()


def test_a_spike_is_set_aside_and_named():
    clean = dated(0.02 * TIME + NOISE)
    fit = Trend(clean + 1e9 * (TIME == 100)).fit()
    found = pickle.loads(pickle.dumps(fit))
    assert_allclose(found.params, Trend(clean).fit().params, rtol=0.01, atol=0.01)
    assert found.spikes == (clean.index[100],)
    assert "the reading at 1998-05-01 lies far" in words(found.summary())


def test_a_quadratic_has_its_acceleration_and_both_slopes():
    found = Trend(dated(0.01 * TIME**2 + NOISE), trend="ctt").fit()
    assert_allclose(found.slopes()["estimate"], [0, 2.38], atol=0.04)
    assert_allclose(found.acceleration(), 2 * found.intervals().loc["trend squared"])
    text = words(found.summary())
    assert "ends at 29 per year" in text
    assert "It accelerates by 2.9 per year each year" in text
    with pytest.raises(vr.OptionError, match="ctt"):
        Trend(NOISE).fit().acceleration()


def test_a_missed_break_gives_each_regime_its_slope():
    bent = Trend(NOISE + 0.5 * np.maximum(TIME - 70, 0)).fit()
    assert_allclose(bent.with_missed_break().slopes()["estimate"], [0, 0.5], atol=0.04)
    assert "Taking that date as known, the slope from row" in words(bent.summary())
    stepped = Trend(NOISE + 0.1 * TIME - 30 * (TIME >= 105)).fit()
    assert stepped.missed_break[:2] == ("level", (105,))
    assert "with a step in the level there, the slope is 0.10" in words(
        stepped.summary()
    )


def test_temperatures_end_steeper_than_they_start():
    y = shared("long/global_temperature.csv")["hadcrut5"].dropna()
    curve = Trend(y.loc[1970:], trend="ctt").fit().slopes()["estimate"]
    assert_allclose(curve, [0.016, 0.024], atol=0.001)
    assert Trend(y).fit().with_missed_break().slopes()["lower"].iloc[-1] > 0.01


@slow
@pytest.mark.parametrize("root", [0.0, 0.8, 1.0])
@pytest.mark.parametrize("kept", [np.r_[0:25, 55:100], np.r_[0:60:3, 60:100]])
def test_coverage_with_holes(root, kept):
    series = vr.simulation.Design(root=root).simulate(99, 500, rng=0)[:, kept]
    fits = [Trend(pd.Series(y, 1900 + kept)).fit() for y in series]
    # Below a unit root the intervals are meant to be cautious.
    covered = np.mean([k.pvalues["trend"] > 0.05 for k in fits])
    assert_within(covered, 0.92, 0.96 if root == 1 else 0.99, 500)


@pytest.mark.parametrize("size", [30, 3e4, 1e9])
def test_a_spike_of_any_size_leaves_the_seasons_alone(size):
    clean = 0.02 * TIME + NOISE + PATTERN
    found, plain = Trend(clean + size * (TIME == 50)).fit(), Trend(clean).fit()
    assert (found.seasonal_periods, found.spikes) == (plain.seasonal_periods, (50,))
    assert_allclose(found.fittedvalues, plain.fittedvalues, atol=0.4)


def test_seasons_are_found_though_every_july_is_absent():
    y = dated(0.02 * TIME + NOISE + PATTERN)
    found = Trend(y[y.index.month != 7]).fit()
    assert found.seasonal_periods == (12,)
    assert found.resid.std() < 1.2
    assert found.params["trend"] == pytest.approx(0.02, abs=0.01)


def test_a_price_list_has_no_slope_made_of_rounding():
    y = np.repeat([9.99, 10.99, 11.99, 12.99, 14.99], [20, 14, 25, 12, 20])
    assert "so there is no slope to test" in words(Trend(y).fit().summary())


def test_a_term_may_vanish_on_the_rows_that_are_checked_for_breaks():
    odd = np.arange(4100) % 2
    y = np.diff(walk(4101)) + odd
    assert (
        Trend(y, exog=np.c_[odd, odd * (np.arange(4100) > 99)]).fit().missed_break
        is None
    )


def test_missed_bends_are_named_beside_a_missed_jump():
    time, noise = np.arange(200), np.random.default_rng(0).standard_normal(200)
    y = 0.5 * np.maximum(time - 60, 0) + 40 * (time >= 150) + noise
    text = words(vr.TrendRegression(y).fit().summary())
    assert re.search(r"shifts near row 150, and the slope changes near row [56]", text)
    assert "Taking those dates as known, with a step at each shift" in text


def test_a_summary_says_when_least_squares_is_outside_the_interval():
    prices = vr.TrendRegression(np.log(macro()["cpi"])).fit()
    assert prices.newey_west().iloc[1, 0] > prices.conf_int().iloc[1, 1]
    assert "Least squares gives a slope outside" in words(prices.summary())
    output = vr.TrendRegression(np.log(macro()["realgdp"])).fit()
    assert "Least squares gives" not in words(output.summary())
