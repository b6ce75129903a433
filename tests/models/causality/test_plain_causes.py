"""Causality that a plot shows: rare events, crashes, wrong readings, holes, seasons."""

import pickle

import numpy as np
import pandas as pd
import pytest
import statsmodels.api as sm
from numpy.testing import assert_allclose
from scipy.signal import lfilter
from scipy.stats import binom
from support import quick, slow, words

import volroot as vr
from volroot.extending import VectorProcess

Granger = vr.GrangerCausalityTest


def dated(y, x):
    months = pd.period_range("1980-01", periods=len(y), freq="M")
    return pd.DataFrame({"y": y, "x": x}, months)


def events(seed, count=15, effect=3.0, delay=1, root=0.0):
    rng = np.random.default_rng(seed)
    x, shocks = 1.0 * (rng.permutation(300) < count), rng.standard_normal(300)
    shocks[delay:] += effect * x[:-delay]
    return dated(lfilter([1], [1, -root], shocks), x)


def leading(seed, effect=0.6, root=0.0, n=200):
    shocks = np.random.default_rng(seed).standard_normal((2, n))
    shocks[0, 1:] += effect * shocks[1, :-1]
    return dated(*lfilter([1], [1, -root], shocks))


def with_seasons(frame):
    pattern = 3 * np.random.default_rng(0).standard_normal((12, 2))
    return frame + pattern[frame.index.month - 1]


def crash(seed, root):
    frame = leading(seed, 0.0, root, n=100)
    frame.iloc[50:, 1] -= 15
    frame.iloc[51:, 0] -= 15
    return frame


def unrelated_events(seed):
    return events(seed).assign(y=events(seed + 1000)["x"])


def one_campaign(seed):
    frame = leading(seed, 0.0).assign(x=0.0)
    frame.iloc[90:94, 1] = 1, 3, 2, 4
    return frame


def rejections(make, count, **options):
    fits = (
        Granger(make(seed), **options).fit(n_resamples=99, rng=seed)
        for seed in range(count)
    )
    return sum(fit.reject() for fit in fits)


def assert_holds_size(make, count, **options):
    """A test with a size of 5% fails this at most once in 1,000 times."""
    assert rejections(make, count, **options) <= binom.isf(0.001, count, 0.05)


@pytest.mark.parametrize(
    "design", [{}, {"effect": -3, "delay": 3}, {"root": 1.0}, {"count": 8}]
)
def test_rare_events_are_found(design):
    assert rejections(lambda seed: events(seed, **design), 10) >= 8


@pytest.mark.parametrize(
    "make",
    [
        lambda k: events(0, effect=3 * k),
        lambda k: events(0, 8, -3 * k, delay=4, root=1.0),
        lambda k: leading(0, 0.3 * k, root=1.0),
    ],
)
def test_a_larger_effect_never_gets_a_weaker_answer(make):
    pvalues = [quick(Granger(make(k))).pvalue for k in (1, 10, 1000)]
    assert 0.05 >= pvalues[0] >= pvalues[1] >= pvalues[2]


@pytest.mark.parametrize("effect", [6, 60, 6000])
def test_a_handful_of_events_show_their_delay_at_any_size(effect):
    assert quick(Granger(events(0, 4, effect, delay=3))).params.idxmax() == 3


@pytest.mark.parametrize("column", ["y", "x"])
@pytest.mark.parametrize(
    "frame", [leading(0), leading(0, 0.0, 1.0), with_seasons(leading(0))]
)
def test_one_wrong_reading_changes_no_conclusion_and_is_named(frame, column):
    clean = quick(Granger(frame))
    for error in (30, -30_000):
        wrong = frame.copy()
        wrong.loc["1988-05", column] += error
        result = quick(Granger(wrong))
        assert result.reject() == clean.reject()
        # The coefficient's standard error is 1 / sqrt(200).
        assert result.params[1] == pytest.approx(clean.params[1], abs=0.07)
        summary = words(result.summary())
        assert f"Spike of {column}: the reading at 1988-05" in summary
        assert ("every 12 observations" in summary) == (
            "Seasons" in words(clean.summary())
        )


def test_time_is_the_dates():
    frame = leading(0, root=1.0, n=400).add(0.5 * np.arange(400), axis=0)
    rows = np.r_[:100, 300:400]
    result = quick(Granger(frame.iloc[rows], lags=2, trend="ct", weighted=False))
    holed = frame.iloc[rows].reindex(frame.index)
    past = {f"{k}{j}": holed[k].shift(j) for k in "xy" for j in (1, 2, 3)}
    regressors = sm.tsa.add_trend(pd.DataFrame(past), "ct")
    expected = sm.OLS(holed["y"], regressors, missing="drop").fit().params
    assert_allclose(result.params, expected[["x1", "x2"]], rtol=1e-6)
    assert "3 dates with a gap in the lags" in words(result.summary())
    assert quick(Granger(frame.iloc[rows])).episodes is None


def test_fixed_seasons_change_no_conclusion():
    for frame in (leading(0), leading(0, 0.0, 1.0)):
        plain = quick(Granger(frame, period=12))
        found = quick(Granger(with_seasons(frame)))
        assert found.statistic == pytest.approx(plain.statistic)
        assert found.reject() == quick(Granger(frame)).reject()
        assert "every 12 observations, taken out" in words(found.summary())
    declined = quick(Granger(with_seasons(frame), period=1))
    assert declined.reject() and "Seasons" not in words(declined.summary())


@pytest.mark.parametrize("frame", [events(0), events(0, effect=0), leading(0, 0.15)])
def test_the_sentence_the_pvalue_and_the_critical_values_agree(frame):
    result = quick(Granger(frame))
    for level, alpha in {"1%": 0.01, "5%": 0.05, "10%": 0.1}.items():
        summary = words(result.summary(alpha=alpha))
        rejects = result.pvalue <= alpha
        assert (result.statistic > result.critical_values[level]) == rejects
        assert ("no clear sign" not in summary) == rejects
        assert ("coefficient of x is" in summary) == rejects


@pytest.mark.parametrize("root", [1.0, 0.5])
def test_one_crash_a_period_apart_is_no_evidence(root):
    assert_holds_size(lambda seed: crash(seed, root), 30)


def test_a_shift_that_stationary_series_share_gets_a_term():
    assert "Shared crash: " in words(quick(Granger(crash(0, 0.5))).summary())


def test_two_series_of_rare_events_are_not_taken_for_cause_and_effect():
    assert_holds_size(unrelated_events, 20, period=1)


def test_one_campaign_is_no_evidence_at_any_of_its_lags():
    assert_holds_size(one_campaign, 50, lags=4, period=1)


def test_too_few_episodes_are_said_to_be():
    frame = leading(0, 0.0).assign(x=0.0)
    frame.iloc[[40, 95, 170], 1] = 1.0
    few = quick(Granger(frame))
    assert few.episodes == 3 and "too few to reject" in words(few.summary())
    assert "it takes 8 episodes" in words(few.summary(alpha=0.01))
    for enough in (events(0, effect=0), leading(0, 0.0)):
        assert "episode" not in words(quick(Granger(enough)).summary())


def test_params_are_the_coefficients_by_lag_in_the_units_of_the_data():
    frame = leading(0).assign(z=leading(1)["x"]) * [100, 0.1, 7]
    past = {f"{k}{j}": frame[k].shift(j) for k in "xyz" for j in (1, 2, 3)}
    fit = sm.OLS(frame["y"], sm.add_constant(pd.DataFrame(past)), missing="drop").fit()
    one = quick(Granger(frame, lags=2))
    assert list(one.params.index) == [1, 2] and one.params.name == "x"
    assert_allclose(one.params, fit.params[["x1", "x2"]])
    assert f"sum {one.params.sum():.3f}" in words(one.summary())
    both = quick(Granger(frame, ["x", "z"], lags=2))
    assert_allclose(both.params["z"], fit.params[["z1", "z2"]])
    assert both.params.equals(pickle.loads(pickle.dumps(both)).params)


def test_the_summary_says_which_delays_were_not_tried():
    frame = events(0, delay=12)
    assert "tried none beyond 10" in words(quick(Granger(frame)).summary())
    found = quick(Granger(frame, lags=12))
    assert found.reject() and found.params.idxmax() == 12
    assert "more than 12 periods were not tested" in words(found.summary())


@pytest.mark.parametrize("frame", [leading(0, root=1.0), events(0)])
def test_an_exact_prediction_is_called_one(frame):
    x = frame["x"]
    for y in (x.shift(), 2 * x.shift(3) + 1, x.shift().rolling(3).mean()):
        with pytest.raises(vr.DataError, match="past of x predicts y exactly"):
            quick(Granger(y.rename("y"), x))


def test_events_may_be_booleans_or_a_dummy_in_a_formula():
    frame = events(0)
    flags, expected = frame.astype({"x": bool}), quick(Granger(frame)).statistic
    for test in (
        Granger(flags),
        Granger(flags["y"], flags["x"]),
        Granger.from_formula("y ~ x", flags),
        Granger.from_formula("y ~ x", frame),
    ):
        assert quick(test).statistic == pytest.approx(expected)
    third = frame.assign(z=leading(1, n=300)["x"])
    assert quick(Granger.from_formula("y ~ z + x", third)).causing == ("z",)
    named = Granger.from_formula("y ~ z + x", third, causing="x", given="z")
    assert quick(named).causing == ("x",)


def test_each_series_of_a_process_may_have_its_own_multipliers():
    dates = np.array([[0, 0, 2], [1, 1, 2]])
    process = VectorProcess(
        np.ones((2, 3)), np.zeros((1, 2, 2)), np.zeros((2, 1)), dates=dates
    )
    assert_allclose(process(np.array([[5.0, 6, 7]]))[0], [[0, 5, 5, 7], [0, 6, 6, 7]])


@slow
@pytest.mark.parametrize(
    "make",
    [
        lambda seed: with_seasons(leading(seed, 0.0, 1.0)),
        lambda seed: crash(seed, 1.0),
        lambda seed: crash(seed, 0.5),
        lambda seed: events(seed, effect=0),
    ],
)
def test_size(make):
    low, high = binom.ppf(0.001, 500, 0.035), binom.isf(0.001, 500, 0.05)
    assert 0 < low <= rejections(make, 500) <= high


def test_a_code_for_missing_readings_is_no_event():
    x, y = np.random.default_rng(0).standard_normal((2, 300))
    y[1:] += 0.8 * x[:-1]
    x[[20, 50, 120, 160, 200, 260]] = -999
    found = vr.GrangerCausalityTest(y, x).fit(n_resamples=99, rng=0)
    assert found.reject()
    assert np.ravel(found.params)[0] == pytest.approx(0.8, abs=0.2)
