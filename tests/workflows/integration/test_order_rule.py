"""The rule for the orders: short series, cycles, exog, and seasons at any spacing."""

import numpy as np
import pandas as pd
import pytest
from statsmodels.datasets import sunspots
from support import left_to_ci, margin, shared, walk, words

import volroot as vr

FEW = {"n_resamples": 99, "rng": 0}
pytestmark = pytest.mark.filterwarnings("ignore:.*Only .* observations")


def shocks(n, count):
    return np.random.default_rng(n).normal(size=(n, count))


@left_to_ci
@pytest.mark.parametrize("n", [21, 36])
def test_short_walks_get_no_second_difference(n):
    found = vr.integration_order(shocks(n, 100).cumsum(axis=0), **FEW)
    assert (found.order == 2).mean() < 0.03 + margin(0.03, 100)
    assert "would raise their variance" in words(found.summary())


def test_twice_integrated_series_do():
    found = vr.integration_order(shocks(100, 60).cumsum(axis=0).cumsum(axis=0), **FEW)
    assert (found.order == 2).mean() > 0.8 - margin(0.8, 60)
    assert "I(2) for" in words(found.summary())
    assert "differencing them lowers their variance" in words(found.summary())
    assert {found.reasons[k] for k in found.order.index[found.order == 2]} == {
        "evidence"
    }


def test_a_named_test_goes_from_the_top():
    walks = shocks(21, 40).cumsum(axis=0)
    found = vr.integration_order(walks, test=vr.LikelihoodRatioTest, **FEW)
    assert list(found.steps) == [1, 0]
    assert (found.order == 2).sum() == 40 - len(found.steps[1].rejected) > 4


def test_a_cycle_gets_no_difference():
    found = vr.integration_order(sunspots.load_pandas().data["SUNACTIVITY"], rng=0)
    assert (found.order.iloc[0], found.seasonal_order.iloc[0]) == (0, 0)
    assert "the levels cycle" in words(found.summary())


def test_exog():
    step = pd.Series(np.arange(200) >= 100, name="step").astype(float)
    y = pd.Series(shocks(200, 1)[:, 0]) + 20 * step
    assert vr.integration_order(y, **FEW).order.tolist() == [1]
    assert vr.integration_order(y, exog=step, **FEW).order.tolist() == [0]
    wanders = vr.integration_order(walk(200) + 20 * step, exog=step, **FEW)
    assert wanders.order.tolist() == [1]


@pytest.mark.parametrize(
    ("freq", "period", "n"), [("MS", 12, 24), ("MS", 12, 36), ("W", 52, 104)]
)
def test_seasons_are_found_from_two_cycles_on(freq, period, n):
    wave = 10 * np.sin(2 * np.pi * np.arange(n) / period)
    index = pd.date_range("2020-01-01", periods=n, freq=freq)
    frame = pd.DataFrame(shocks(n, 20).cumsum(axis=0) / 2 + wave[:, None], index)
    found = vr.integration_order(frame, **FEW)
    noticed = {*dict(found.seasons), *frame.columns[found.seasonal_order == 1]}
    assert found.period == period
    assert len(noticed) >= 18
    assert (found.order == 2).mean() < 0.05 + margin(0.05, 20)


def test_seasons_keep_to_the_wall_clock():
    hours = pd.date_range("2021-10-20", periods=600, freq="60min", tz="Europe/Berlin")
    y = pd.Series(shocks(600, 1)[:, 0] + 10 * (hours.hour == 8), hours)
    found = vr.integration_order(y, **FEW)
    assert (found.period, found.seasonal_errors) == (24, ())
    assert (found.order.iloc[0], found.seasonal_order.iloc[0]) == (0, 0)
    terms = found.seasonal_terms(hours)
    assert (terms.groupby(hours.hour).nunique() == 1).all(axis=None)


def test_payrolls_through_2020_are_not_twice_integrated():
    payrolls = shared("fred_md_through_2024-02.csv", skiprows=[1])["PAYEMS"]
    found = vr.integration_order(np.log(payrolls.dropna().to_numpy()[-110:]), rng=0)
    assert found.order.iloc[0] < 2
