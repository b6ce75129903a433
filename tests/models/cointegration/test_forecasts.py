"""Forecasts from the error correction model, their dates, and spreads on new rows."""

import pickle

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


QUARTERS = pd.period_range("1987Q1", periods=93, freq="Q")
MONTHS = pd.date_range("2000-05-01", periods=93, freq="MS")


def days_of_the_month(*days):
    dates = pd.date_range("2000-01-01", "2005-01-01")
    return dates[dates.day.isin(days) | (dates.is_month_end & (31 in days))][:93]


@pytest.mark.parametrize(
    "index",
    [
        MONTHS.strftime("%Y%m").astype(int),
        QUARTERS.strftime("%Y%q").astype(int),
        QUARTERS.strftime("%Y0%q").astype(int),
        pd.bdate_range("2020", periods=93).strftime("%Y%m%d").astype(int),
        pd.bdate_range("2020", periods=93).to_period("D"),
        pd.date_range("2000", periods=93, freq=pd.offsets.BMonthEnd()),
        pd.date_range("2005-06-20", periods=93, freq="7D").strftime("%G%V").astype(int),
        days_of_the_month(1, 15),
        days_of_the_month(15, 31),
        days_of_the_month(1, 11, 21),
    ],
    ids=lambda index: str(index[1]),
)
def test_the_next_labels_follow_the_calendar_despite_an_absent_row(index):
    y = related(93, index)
    result = quick(vr.JohansenTest(y[:80].drop(index[30]), trend="ct")).with_rank(1)
    assert list(result.forecast(13).index) == list(index[80:])
    ahead = result.spreads_of(y[80:].to_numpy()).to_numpy()
    assert_allclose(result.spreads_of(y[82:83]), ahead[2:3])


@pytest.mark.parametrize("absent", [[], [30]])
def test_a_forecast_past_2262(absent):
    years = pd.date_range("1940", periods=80, freq="YS").as_unit("ns").delete(absent)
    result = quick(vr.JohansenTest(related(len(years), years)))
    assert list(result.forecast(300).index.year) == list(range(2020, 2320))


def test_two_events_are_no_cycle():
    rows = np.arange(93)
    result = quick(vr.JohansenTest(related(80), exog=np.isin(rows[:80], [19, 55])))
    with pytest.raises(vr.DataError, match="Pass them as exog"):
        result.forecast(13)
    elections = 1.0 * (rows % 16 == 3)
    result = quick(vr.JohansenTest(related(80), exog=elections[:80]))
    assert_allclose(result.forecast(13), result.forecast(13, exog=elections[80:]))


SEASONS = 1.0 * (np.arange(80, 93)[:, None] % 4 == np.arange(4))
ANGLES = 2 * np.pi * np.arange(81, 94) / 7.3


@pytest.mark.parametrize(
    ("term", "later"),
    [
        ("seasonal()", SEASONS[:, 1:] - SEASONS[:, :1]),
        ("seasonal(4)", SEASONS[:, 1:] - SEASONS[:, :1]),
        ("fourier(1, 7.3)", np.c_[np.sin(ANGLES), np.cos(ANGLES)]),
        ("step('2006Q4')", np.ones(13)),
        ("step('2006Q3')", np.ones(13)),
        ("ramp('2006Q3')", np.arange(2.0, 15)),
        ("pulse('2006Q4')", np.zeros(13)),
        ("pulse('2006Q3', '2006Q4')", np.zeros((13, 2))),
        ("I(trend**2)", np.arange(80.0, 93) ** 2),
    ],
    ids=lambda value: value if isinstance(value, str) else "",
)
def test_the_terms_of_a_formula_go_on(term, later):
    y = related(80, QUARTERS[:80]).drop(QUARTERS[30])
    result = quick(vr.JohansenTest.from_formula(f"a ~ b + {term}", y)).with_rank(1)
    assert_allclose(result.forecast(13), result.forecast(13, exog=later), atol=1e-6)


def test_weekdays_stay_in_step_after_holidays():
    days = pd.bdate_range("2020-01-06", periods=130)
    y = related(120, days[:122].delete([9, 50]))
    result = quick(vr.JohansenTest.from_formula("a ~ b + seasonal()", y))
    dummies = np.eye(5)[days[122:].day_of_week]
    later = dummies[:, 1:] - dummies[:, :1]
    assert_allclose(result.forecast(8), result.forecast(8, exog=later))


def test_spreads_that_cannot_be_given_are_refused():
    result = quick(vr.JohansenTest(y := related(80), trend="ct"))
    with pytest.raises(vr.OptionError, match="with_rank"):
        result.with_rank(0).spreads_of(y)
    with pytest.raises(vr.DataError, match="periods after the sample"):
        result.with_rank(1).spreads_of(y[:1].set_axis([1_700_000_000]))


@pytest.mark.parametrize("test", [vr.JohansenTest, vr.EngleGrangerTest])
def test_spreads_after_a_formula_take_its_columns(test):
    raw = np.exp(related(93, QUARTERS) / 20).rename(columns={"b": "b 2"})
    raw["strike"] = 1 * np.isin(np.arange(93), [19, 55, 85])
    log, unit = np.log, 100
    formula = "unit * log(a) ~ np.log(`b 2`) + strike"
    result = pickle.loads(pickle.dumps(quick(test.from_formula(formula, raw[:80]))))
    made = np.c_[unit * log(raw["a"]), log(raw["b 2"]), np.ones(93), raw["strike"]]
    assert_allclose(result.spreads_of(raw), made @ result.equations)
    with pytest.raises(vr.DataError, match="cannot be evaluated"):
        result.spreads_of(raw.assign(a=-1.0))
    rebased = quick(test.from_formula("a / a.iloc[0] ~ `b 2`", raw[:80]))
    with pytest.raises(vr.DataError, match="Add a column"):
        rebased.spreads_of(raw[80:])


def test_the_name_of_a_column_is_never_run():
    y = related(80)
    result = quick(vr.EngleGrangerTest(y.rename(columns={"a": "np.exp(a)"})))
    with pytest.raises(vr.DataError, match="no column"):
        result.spreads_of(y)
