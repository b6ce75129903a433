"""What a plot makes plain, the panel tests and MultipleTest see too."""

import numpy as np
import pandas as pd
import pytest
from numpy.testing import assert_allclose
from support import assert_rate, margin, quick, slow, words

import volroot as vr
from volroot import simulation as sim

Panel = vr.PanelUnitRootTest


def panel(length=60, seed=0, **fields):
    design = sim.PanelDesign(**({"width": 8, "factor": 0.3} | fields))
    dates = pd.period_range("1990Q1", periods=length, freq="Q")
    return pd.DataFrame(design.simulate(length - 1, rng=seed).T, dates)


def with_spike(y, size, row=30):
    y = y.copy()
    y.iloc[row, 0] += size
    return y


def with_seasons(y, size):
    pattern = np.random.default_rng(0).normal(size=(4, y.shape[1]))
    return y + size * pattern[y.index.quarter - 1]


def with_slope(y, slope):
    return y + slope * np.arange(len(y))[:, None]


def with_hole(y):
    return y.drop(y.index[30:60])


def test_stronger_reversion_is_never_a_weaker_answer():
    found = [quick(Panel(panel(root=root))) for root in (0.7, 0.4, 0)]
    assert np.all(np.diff([each.statistic for each in found]) < 0)
    assert [each.pvalue for each in found] == [0.01] * 3


@pytest.mark.parametrize("gap", [3, 30, 3000, 3e6])
def test_units_that_close_a_wider_gap_still_revert(gap):
    y = panel(root=0.8) + gap * 0.8 ** np.arange(60)[:, None] * np.linspace(-1, 1, 8)
    y.iloc[-5:, 1] = y.iloc[:2, 2] = np.nan
    assert quick(Panel(y)).pvalue == 0.01


@pytest.mark.parametrize("root", [1, 0])
@pytest.mark.parametrize(("size", "row"), [(30, 30), (1000, 1), (-1000, 0), (30, 59)])
def test_a_wrong_reading_counts_as_missing_and_is_named(root, size, row):
    y = panel(root=root)
    found = quick(Panel(with_spike(y, size, row)))
    without = quick(Panel(with_spike(y, np.nan, row), missing="drop"))
    assert_allclose(found.table, without.table)
    assert found.reject() == quick(Panel(y)).reject() == (root == 0)
    assert found.spikes == [(0, y.index[row])]
    assert f"unit 0 at {y.index[row]}" in words(found.summary())


def test_a_wrong_reading_is_found_among_seasons_and_can_be_kept():
    y = with_spike(with_slope(with_seasons(panel(), 30), 5), 1000)
    assert quick(Panel(y, trend="ct")).spikes == [(0, y.index[30])]
    kept = quick(Panel(with_spike(panel(), 1000), keep_spikes=True, lags=0))
    assert kept.spikes == [] and kept.units["statistic"][0] < -6


def test_a_dip_in_all_units_a_step_and_a_named_pulse_are_no_wrong_readings():
    dip, step = panel(), panel()
    dip.iloc[30] -= 30
    step.iloc[30:, 0] += 30
    pulse = 1.0 * (np.arange(60) == 30)
    named = Panel(with_spike(panel(), 30), exog=pulse)
    assert [quick(each).spikes for each in (Panel(dip), Panel(step), named)] == [[]] * 3


def test_a_hole_is_the_same_as_absent_rows_nan_or_numbered_periods():
    y = panel(90, root=0.5)
    expected = quick(Panel(with_hole(y), trend="ct"))
    steep = with_hole(with_slope(y, 5))
    numbered = steep.set_axis(steep.index.asi8).rename_axis("t").reset_index()
    for test in (
        Panel(steep, trend="ct"),
        Panel(steep.reindex(y.index), trend="ct", missing="drop"),
        Panel(numbered, trend="ct", time="t"),
    ):
        assert_allclose(quick(test).table, expected.table, rtol=1e-6)
    assert expected.pvalue == 0.01
    assert "1997Q2 and 2005Q1; no regression spans" in words(expected.summary())


def test_dates_that_keep_to_no_calendar_have_no_holes():
    seconds = np.random.default_rng(0).exponential(1e5, 60).cumsum().round()
    y = panel().set_axis(pd.to_datetime(seconds, unit="s"))
    assert_allclose(quick(Panel(y)).table, quick(Panel(y.to_numpy())).table)


def test_a_units_regression_leaves_out_the_hole():
    y = panel(90)
    x = with_hole(y).reindex(y.index)[0]
    rows = pd.concat([x.diff(), x.shift()], axis=1).assign(t=range(90), c=1).dropna()
    e, *others = rows.to_numpy(float).T
    slopes, ssr = np.linalg.lstsq(np.transpose(others), e, None)[:2]
    variance = ssr[0] / (len(e) - 3) * np.linalg.inv(np.inner(others, others))[0, 0]
    found = quick(Panel(with_hole(y), trend="ct", lags=0)).units["statistic"][0]
    assert found == pytest.approx(slopes[0] / np.sqrt(variance))


@pytest.mark.parametrize("root", [1, 0.6])
def test_fixed_seasons_change_nothing(root):
    y = panel(root=root)
    expected = quick(Panel(y, period=4))
    for size in (3, 1000):
        found = quick(Panel(with_seasons(y, size)))
        assert_allclose(found.table, expected.table, rtol=1e-6)
        assert found.dependence == pytest.approx(expected.dependence)
    assert found.reject() == quick(Panel(y)).reject() == (root < 1)
    assert "repeats every 4 observations, taken out" in words(found.summary())


def test_seasons_keep_the_published_tables_and_can_be_declined():
    y = with_seasons(panel(), 3)
    assert Panel(y).fit(method="asymptotic").pvalue > 0.05
    assert Panel(y, period=1).terms.names == ("constant",)


@pytest.mark.parametrize("method", ["bootstrap", "asymptotic"])
def test_a_units_half_life_is_finite_where_its_pvalue_is_small(method):
    slowing = panel(root=0.985) + 400 * (1 - 0.985 ** np.arange(60))[:, None]
    y = pd.concat([slowing, panel(seed=1)], axis=1, ignore_index=True)
    units = Panel(y, lags=0).fit(method=method, n_resamples=99, rng=0).units
    assert units["pvalue"].min() <= 0.05 and units["pvalue"].max() > 0.5
    assert np.isfinite(units["half_life"]).tolist() == (units["pvalue"] <= 0.5).tolist()
    assert (units["ar_sum"] < 1).tolist() == (units["pvalue"] <= 0.5).tolist()
    assert units["half_life"][:8].median() == pytest.approx(45.9, rel=0.2)


@pytest.mark.parametrize("slope", [0.3, 1, 1000])
def test_units_that_revert_to_a_slope_are_sent_to_a_trend(slope):
    y = with_slope(panel(30, root=0), slope * np.array([1, -1] * 4))
    assert "Pass trend='ct'" in words(quick(Panel(y)).summary())
    assert quick(Panel(y, trend="ct")).pvalue == 0.01


def test_walks_and_noise_are_not_sent_to_a_trend():
    for fields in ({}, {"root": 0}, {"ma": -0.6}):
        assert not quick(Panel(panel(**fields))).units_drift


def test_the_conventional_summary_gives_the_cause_of_llcs_size():
    text = words(Panel(panel(factor=0)).fit(method="asymptotic").summary())
    assert "LLC's p-value is too small even for independent units" in text


@slow
@pytest.mark.parametrize(("dates", "units", "rate"), [(60, 20, 0.19), (30, 50, 0.54)])
def test_llc_rejects_as_often_as_the_manual_says(dates, units, rate, count=2000):
    walks = np.random.default_rng(0).normal(size=(count, dates, units)).cumsum(axis=1)
    tables = (Panel(y, lags=0).fit(method="asymptotic").table for y in walks)
    found = np.mean([table.loc["LLC", "pvalue"] <= 0.05 for table in tables])
    # The manual's figure rests on 2,000 replications.
    assert abs(found - rate) < margin(rate, count, 2000)


@slow
@pytest.mark.parametrize(
    "build",
    [
        lambda seed: Panel(with_hole(with_slope(panel(90, seed), 1)), trend="ct"),
        lambda seed: Panel(with_spike(with_seasons(panel(60, seed), 30), 1000)),
    ],
    ids=["hole", "seasons and a spike"],
)
def test_size(build):
    pvalues = [build(s).fit(n_resamples=99, rng=s).pvalue for s in range(700)]
    assert_rate(np.mean(np.less_equal(pvalues, 0.05)), 0.035, 0.075, 700)
