"""Gaps that are filled: the values, what is said of them, and the draws."""

import numpy as np
import pandas as pd
import pytest
from statsmodels.datasets import co2
from support import (
    ALL_TESTS,
    data_for,
    margin,
    slow,
    walk,
    words,
)

import volroot as vr
from volroot.data.filling import fill, shared_dates

FEW = {"n_resamples": 99, "rng": 0}
MONTHS = pd.date_range("2000-01-01", periods=144, freq="MS")
PATTERN = np.resize(np.random.default_rng(3).normal(0, 10, 12), 144)


def holed(y, rows=(20, 21, 22, 70)):
    y = pd.Series(np.array(y), MONTHS[: len(y)], name="y")
    y.iloc[list(rows)] = np.nan
    return y


@pytest.mark.parametrize("test", [*ALL_TESTS, vr.Persistence])
def test_every_test_fills_and_says_so(test):
    y = holed(walk(144))
    found = test(data_for(test, y), missing="fill").fit(**FEW)
    assert len(found.sample) == 144
    values = "value(s)" if test is vr.PanelUnitRootTest else "values"
    assert f"4 missing {values}" in words(found.summary())
    with pytest.raises(vr.DataError, match='missing="fill"'):
        test(data_for(test, y))


@pytest.mark.parametrize(
    "test", [vr.JohansenTest, vr.EngleGrangerTest, vr.ErrorCorrectionTest]
)
def test_systems_fill(test):
    frame = pd.DataFrame({"a": holed(walk(144)), "b": holed(walk(144, 1), [50])})
    assert (
        "interpolated"
        in words(test(frame, missing="fill").fit(**FEW).summary()).lower()
    )


def test_a_walk_is_filled_by_straight_lines():
    y = holed(walk(144))
    found = vr.ADFTest(y, missing="fill").sample.to_pandas()
    np.testing.assert_allclose(found, y.interpolate())


def test_absent_periods_are_gaps_too():
    y = holed(walk(144))
    a, b = (vr.ADFTest(x, missing="fill").fit(**FEW) for x in (y, y.dropna()))
    assert (a.statistic, a.pvalue) == (b.statistic, b.pvalue)
    with pytest.raises(vr.DataError, match="exog needs a value in each"):
        vr.ADFTest(y.dropna(), exog=np.arange(140) > 70, missing="fill")


@pytest.mark.filterwarnings("ignore::volroot.SeasonalityWarning")
def test_seasons_are_followed():
    y = PATTERN + 0.1 * walk(144)
    found = vr.ADFTest(holed(y), missing="fill").sample.to_pandas()
    np.testing.assert_allclose(found, y, atol=0.5)


def test_drifting_seasons_are_filled_from_the_cycles_beside():
    y = np.random.default_rng(0).normal(size=(40, 12)).cumsum(axis=0).ravel()
    gappy = np.where(np.arange(480) == 200, np.nan, y)
    found = fill(gappy, np.zeros((0, 480)), 12)[200]
    assert found == pytest.approx((y[188] + y[212]) / 2, abs=1e-5)


def test_too_large_a_share_is_refused():
    with pytest.raises(vr.DataError, match="40 of the 144 values are missing"):
        vr.ADFTest(holed(walk(144), range(50, 90)), missing="fill")


def test_a_filled_stretch_has_one_sign():
    assert shared_dates(np.array([2, 3]), 6).tolist() == [0, 1, 1, 1, 4, 5]


def test_workflows_fill():
    gas = co2.load_pandas().data["co2"].resample("MS").mean()
    found = vr.integration_order(gas, missing="fill", **FEW)
    assert "In co2, 5 missing values" in words(found.summary())
    assert found.differenced["co2"][13:].notna().all()
    back = found.inverse_transform(found.transform(gas))
    np.testing.assert_allclose(back[gas.notna()], gas.dropna())
    y = holed(walk(144))
    assert "4 missing values" in words(vr.diagnose(y, missing="fill", **FEW).summary())
    many = vr.MultipleTest(y.to_frame(), missing="fill").fit(**FEW)
    assert "interpolated" in words(many.summary()).lower()


@slow
@pytest.mark.filterwarnings("ignore::volroot.VolrootWarning")
@pytest.mark.parametrize("one_hole", [False, True])
@pytest.mark.parametrize(
    "test", [vr.LikelihoodRatioTest, vr.ADFTest, vr.KPSSTest, vr.LoMacKinlayTest]
)
def test_size(test, one_hole):
    count, n, rejected = 1000, 200, 0
    for seed in range(count):
        rng = np.random.default_rng(seed)
        y = rng.normal(size=n)
        y = y if test is vr.KPSSTest else y.cumsum()
        hole = rng.integers(1, n - 21) + np.arange(20)
        y[hole if one_hole else 1 + rng.choice(n - 2, 10, replace=False)] = np.nan
        rejected += test(y, missing="fill").fit(n_resamples=99, rng=rng).reject()
    assert 0.03 - margin(0.03, count) < rejected / count < 0.075 + margin(0.075, count)


QUARTERS = pd.period_range("1990Q1", periods=60, freq="Q")
FIRSTS = MONTHS[:60]
SPELLINGS = {
    "1990Q1": QUARTERS.astype(str),
    "Q1 1990": QUARTERS.strftime("Q%q %Y"),
    "19901": QUARTERS.strftime("%Y%q").astype(int),
    "1990.25": pd.Index(1990 + np.arange(60) / 4),
    "year, quarter": pd.MultiIndex.from_arrays([QUARTERS.year, QUARTERS.quarter]),
    "200001": FIRSTS.strftime("%Y%m").astype(int),
    "20000131": (FIRSTS + pd.offsets.MonthEnd()).strftime("%Y%m%d").astype(int),
    "JAN-2000": FIRSTS.strftime("%b-%Y").str.upper(),
    "2000-01-01": FIRSTS.strftime("%Y-%m-%d"),
    "date": pd.Index(FIRSTS.date),
    "weekly date": pd.Index(pd.date_range("2020", periods=60, freq="7D").date),
    "mid-month": FIRSTS + pd.Timedelta(days=14),
    "zoned": (FIRSTS + pd.Timedelta(days=14, hours=12)).tz_localize("Europe/Paris"),
    "1950-51": pd.Index([f"{k}-{(k + 1) % 100:02}" for k in range(1950, 2010)]),
    "years": pd.RangeIndex(1950, 2010),
    "every third month": pd.period_range("2000-01", periods=180, freq="M")[::3],
}


@pytest.mark.parametrize("name", SPELLINGS)
def test_an_absent_row_is_filled_in_any_spelling(name):
    y = pd.Series(walk(60), SPELLINGS[name])
    is_absent = np.isin(np.arange(60), [11, 12, 37])
    found = vr.ADFTest(y[~is_absent], missing="fill").endog
    assert list(found.index) == list(y.index)
    np.testing.assert_allclose(found, y.mask(is_absent).interpolate())
