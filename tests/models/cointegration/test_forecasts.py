"""Forecasts from the error correction model, their dates, and spreads on new rows."""

import numpy as np
import pandas as pd
import pytest
from numpy.testing import assert_allclose
from scipy.stats import norm
from statsmodels.tsa.vector_ar.vecm import VECM
from support import quick

import volroot as vr
from volroot import simulation as sim

CASES = {
    "n": ("n", True),
    "ci": ("c", True),
    "co": ("c", False),
    "coli": ("ct", True),
    "colo": ("ct", False),
}


def related(n=120, index=None, **fields):
    y = sim.SystemDesign(adjustment=0.4, **fields).simulate(n - 1, rng=0).T
    return pd.DataFrame(y, index, list("abc")[: y.shape[1]])


@pytest.mark.parametrize("case", CASES)
@pytest.mark.parametrize("rank", [1, 2])
def test_forecasts_and_loadings_equal_statsmodels(case, rank):
    y, (trend, restricted) = related(width=3, ar=0.3), CASES[case]
    options = {"trend": trend, "restricted": restricted, "weighted": False}
    ours = quick(vr.JohansenTest(y, lags=2, period=4, **options)).with_rank(rank)
    model = VECM(
        y.to_numpy(), None, k_ar_diff=2, coint_rank=rank, deterministic=case, seasons=4
    )
    theirs = model.fit()
    assert_allclose(ours.forecast(9), theirs.predict(9), atol=1e-7)
    assert_allclose(
        ours.loadings @ ours.vectors.iloc[:3].T, theirs.alpha @ theirs.beta.T, atol=1e-8
    )


@pytest.mark.parametrize(
    "index",
    [
        pd.period_range("1990Q1", periods=125, freq="Q"),
        pd.date_range("1990", periods=125, freq="MS"),
        pd.date_range("1990", periods=125, freq=pd.offsets.MonthEnd()),
        pd.date_range("1990", periods=125, freq="MS") + pd.Timedelta(days=14),
        pd.date_range("2020-01-03", periods=125, freq="7D"),
        pd.bdate_range("2020", periods=125),
        pd.date_range("2020-06-25", periods=125, tz="Europe/Paris"),
        pd.date_range("2020-03-24", periods=125, freq="h", tz="Europe/Paris"),
        pd.Index(1800 + 5 * np.arange(125)),
        pd.RangeIndex(125),
    ],
    ids=lambda index: str(index[1]),
)
def test_a_forecast_has_the_next_dates(index):
    unmarked = pd.Index(list(index[:120]))
    found = quick(vr.JohansenTest(related(index=unmarked))).forecast(5)
    assert list(found.index) == list(index[120:])


def test_a_forecast_skips_weekends_when_the_sample_has_holidays():
    days = pd.bdate_range("2020", periods=127)
    result = quick(vr.JohansenTest(related(index=days[:122].delete([9, 50]))))
    assert list(result.forecast(5).index) == list(days[122:])


def test_a_moving_average_is_put_back():
    """The spread's first forecast error is then its shock, with a variance of one."""
    y = related(2100, ma=-0.5)
    results = [quick(vr.JohansenTest(y[k : k + 2000])) for k in range(0, 100, 50)]
    for result in results:
        assert result.to_dict()["rank"] == 1 and "Moving average" in str(
            result.summary()
        )
        steps = result.forecast(200).diff().iloc[-1]
        assert abs(steps).max() < 0.05
        bands = result.forecast_interval(1, n_resamples=1999)
        assert_allclose(bands["upper"] - bands["lower"], 2 * norm.ppf(0.975), rtol=0.25)


@pytest.mark.parametrize("late", [0.2, 5])
def test_bands_reflect_the_latest_volatility(late):
    result = quick(vr.JohansenTest(related(400, volatility=sim.Shift(1, late, 0.8))))
    bands = result.forecast_interval(12, n_resamples=999)
    widths = bands["upper"] - bands["lower"]
    assert_allclose(widths.iloc[0], 2 * norm.ppf(0.975) * late, rtol=0.3)
    assert (widths.iloc[-1] > 2 * widths.iloc[0]).all()
    assert_allclose((bands["upper"] + bands["lower"]) / 2, result.forecast(12))
    assert len(result.plot_forecast(12).axes) == 2


def test_unknown_exog_is_asked_for_and_a_step_goes_on():
    y, other = related(), np.random.default_rng(1).standard_normal(123)
    result = quick(vr.JohansenTest(y, exog=other[:120]))
    with pytest.raises(vr.DataError, match="Pass them as exog"):
        result.forecast(3)
    assert not result.forecast(3, exog=other[120:]).equals(
        result.forecast(3, exog=np.zeros(3))
    )
    stepped = quick(vr.JohansenTest(y, exog=1.0 * (np.arange(120) > 60)))
    assert_allclose(stepped.forecast(3), stepped.forecast(3, exog=np.ones(3)))


@pytest.mark.parametrize("test", [vr.JohansenTest, vr.EngleGrangerTest])
def test_spreads_on_new_rows_use_the_fitted_coefficients(test):
    y = related(150, pd.period_range("1990-01", periods=150, freq="M"))
    result = quick(test(y[:120], trend="ct"))
    a, b, constant, slope = result.equations.iloc[:, 0]
    first = result.spreads.iloc[0, 0] - a * y["a"].iloc[0] - b * y["b"].iloc[0]
    expected = a * y["a"] + b * y["b"] + first + slope * np.arange(150)
    assert abs(first - constant) <= abs(slope) * 1.001
    later = y[130:][["b", "a"]]
    assert_allclose(result.spreads_of(later).iloc[:, 0], expected[130:])
    scaled = result.spreads_of(later, standardised=True)
    assert_allclose(scaled * result.spreads.std(), result.spreads_of(later))
    with pytest.raises(vr.DataError, match="no column 'b'"):
        result.spreads_of(y[["a"]])
