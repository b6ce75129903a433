"""What anyone can see in the plot of two series, the defaults must see too."""

import numpy as np
import pandas as pd
import pytest
from numpy.testing import assert_allclose
from scipy.signal import lfilter
from support import quick, words

import volroot as vr

FEW = {"n_resamples": 99, "rng": 0}
TESTS = [vr.JohansenTest, vr.EngleGrangerTest]
SHOCKS = np.random.default_rng(0).normal(size=(3, 160))
WALK, SPREAD = SHOCKS[0].cumsum(), lfilter([1], [1, -0.5], SHOCKS[1])
QUARTERS = pd.period_range("1980Q1", periods=160, freq="Q")
FRAME = pd.DataFrame({"a": WALK + SPREAD, "b": WALK, "c": SHOCKS[2].cumsum()}, QUARTERS)
ORDERS = pd.DataFrame({"a": SPREAD, "b": WALK, "c": WALK.cumsum()}, QUARTERS)
PATTERN = np.resize([3.0, -1, 2, -4], 160)


def misread(size, row=70):
    return lambda frame: frame.add(size * (np.arange(160) == row), axis=0).assign(
        b=frame["b"]
    )


FLAWS = {
    "a reading of 30": misread(30),
    "a reading of 1,000": misread(1000),
    "a first reading of 1,000": misread(1000, 0),
    "a last reading of 1,000": misread(1000, 159),
    "a reading of 100 among seasons": lambda frame: misread(100)(
        FLAWS["seasons"](frame)
    ),
    "a hole": lambda frame: frame.drop(QUARTERS[60:100]),
    "seasons": lambda frame: frame + np.outer(PATTERN, [1, 0, 1]),
    "strong seasons": lambda frame: frame + np.outer(PATTERN, [1000, -10, 10]),
}
quiet = pytest.mark.filterwarnings("ignore::volroot.VolrootWarning")


@pytest.mark.parametrize("test", TESTS)
def test_a_tighter_relation_gets_no_weaker_answer(test):
    pairs = [FRAME[["a", "b"]].assign(a=WALK + SPREAD / k) for k in (1, 10, 1000)]
    found = [quick(test(pair)) for pair in pairs]
    assert found[0].pvalue >= found[1].pvalue >= found[2].pvalue
    assert all(each.reject() for each in found)
    screen = vr.screen_pairs(pairs[2].assign(c=FRAME["c"]), **FEW)
    assert screen.rejected == [("a", "b")]


def test_a_larger_integrated_part_gets_no_lower_order():
    noisy = {k: k * WALK.cumsum() + SHOCKS[1] for k in (1, 10, 1000)}
    orders = vr.integration_order(pd.DataFrame(noisy), **FEW).order
    assert orders.is_monotonic_increasing and orders.iloc[-1] == 2


def test_a_screen_agrees_with_the_test_and_the_interval_of_its_pair():
    row = vr.screen_pairs(FRAME, **FEW).table.loc[("a", "b")]
    alone = quick(vr.JohansenTest(FRAME[["a", "b"]], restricted=False))
    assert_allclose(row["statistic"], alone.statistic)
    assert_allclose(row["hedge_ratio"], -alone.vectors.loc["b", "a"])
    low, high = alone.conf_int().to_numpy()[1]
    assert low < -row["hedge_ratio"] < high


@quiet
@pytest.mark.parametrize("flaw", FLAWS)
@pytest.mark.parametrize("test", TESTS)
def test_a_flaw_changes_no_relation(test, flaw):
    frame = FLAWS[flaw](FRAME)
    related, unrelated = (quick(test(frame[[k, "b"]])) for k in "ac")
    assert related.reject() and not unrelated.reject()
    clean = quick(test(FRAME[["a", "b"]]))
    assert list(related.vectors.index) == list(clean.vectors.index)
    assert_allclose(related.vectors.iloc[:2], clean.vectors.iloc[:2], atol=0.1)


@quiet
@pytest.mark.parametrize("flaw", ["a reading of 1,000", "a hole", "strong seasons"])
def test_a_flaw_changes_no_screen(flaw):
    assert vr.screen_pairs(FLAWS[flaw](FRAME), **FEW).rejected == [("a", "b")]


@quiet
@pytest.mark.parametrize("flaw", FLAWS)
def test_a_flaw_changes_no_order(flaw):
    found = vr.integration_order(FLAWS[flaw](ORDERS), **FEW)
    assert found.order.tolist() == [0, 1, 2] and not found.seasonal_order.any()
    summary = words(found.summary())
    assert all(f"I({d}) for {name}:" in summary for name, d in found.order.items())


def test_the_differences_keep_a_wrong_reading_and_name_it():
    y = misread(1000)(FRAME)[["c"]]
    found = vr.integration_order(y, **FEW)
    assert "a leap in c at 1997Q3." in words(found.summary())
    pd.testing.assert_frame_equal(found.differenced, y.diff())


@pytest.mark.parametrize("test", TESTS)
def test_what_was_allowed_for_is_said_and_can_be_declined(test):
    pair = misread(1000)(FRAME)[["a", "b"]]
    seasonal = pair.assign(b=WALK + 30 * PATTERN)
    found = quick(test(seasonal))
    assert "In a, the reading at 1997Q3" in words(found.summary())
    assert "repeats every 4 observations" in words(found.summary())
    assert_allclose(found.endog, seasonal.assign(a=FRAME["a"]), atol=5)
    assert len(test(seasonal, period=1).terms) == 1
    assert_allclose(test(pair, lags=1).endog, pair)
    pd.testing.assert_frame_equal(found.spreads, found.spreads_of(seasonal))
    clean = quick(test(seasonal.assign(a=FRAME["a"])))
    assert_allclose(found.half_life, clean.half_life, rtol=0.1)


@pytest.mark.parametrize("test", TESTS)
def test_a_reading_that_only_the_spread_shows_is_found(test):
    tight = misread(1)(FRAME[["a", "b"]].assign(a=WALK + SPREAD / 1000))
    found = quick(test(tight))
    assert "In a spread, the reading at 1997Q3" in words(found.summary())
    assert_allclose(found.vectors.iloc[:2, 0], [1, -1], atol=1e-4)


@pytest.mark.parametrize("theta", [0, -0.7])
def test_a_forecast_starts_from_a_last_leap_with_wider_bands(theta):
    steps = lfilter([1, theta], [1], SHOCKS[:2], axis=1)
    calm = pd.DataFrame(steps.cumsum(axis=1).T, QUARTERS, ["a", "b"])
    before, after = (
        quick(vr.JohansenTest(y)).with_rank(0) for y in (calm, misread(100, 159)(calm))
    )
    assert "any forecast starts from it" in words(after.summary())
    # Of a shock, the share 1 + theta lasts. Theta's standard error is about 0.05.
    moved = (after.forecast(3) - before.forecast(3)).iloc[-1]
    assert_allclose(moved, [100 * (1 + theta), 0], atol=15)
    old, new = (each.forecast_interval(1, **FEW).iloc[0] for each in (before, after))
    assert (new["upper"] - new["lower"])["a"] > 10 * (old["upper"] - old["lower"])["a"]


@pytest.mark.parametrize("test", TESTS)
@pytest.mark.parametrize("name", ["a", "c"])
def test_the_sentence_agrees_with_the_test(test, name):
    found = quick(test(FRAME[[name, "b"]]))
    assert ("not reject" in words(found.summary())) == (found.pvalue > 0.05)
    assert ("half-life" in words(found.summary())) == (found.pvalue <= 0.05)


@pytest.mark.parametrize(
    "y",
    [
        WALK + 1000 * (np.arange(160) > 70),
        WALK + 1000 * (np.arange(160) % 12 == 5),
        (SHOCKS[0] * np.where(np.arange(160) // 15 == 5, 100, 1)).cumsum(),
        np.round(WALK / 8),
    ],
    ids=["a jump", "a yearly peak", "turbulence", "a held rate"],
)
def test_real_features_are_no_wrong_readings(y):
    pair = np.c_[y, SHOCKS[2].cumsum()]
    assert_allclose(vr.JohansenTest(pair).endog, pair)


@quiet
@pytest.mark.parametrize("lags", ["auto", 1])
def test_matrix_weights_survive_a_last_outlier(lags):
    for y in np.random.default_rng(0).normal(size=(6, 30, 2)).cumsum(axis=1):
        y[-1, 0] += 100
        found = quick(vr.JohansenTest(y, weighted="matrix", lags=lags))
        assert np.isfinite(found.table[["statistic", "pvalue"]].to_numpy()).all()
