"""What users pass in: equivalent forms agree, and bad ones are explained."""

import datetime as dt
from contextlib import nullcontext
from decimal import Decimal

import numpy as np
import pandas as pd
import pytest
from statsmodels.tsa.deterministic import DeterministicProcess
from support import (
    SERIES_TESTS,
    SYSTEM_TESTS,
    assert_same,
    build,
    data_for,
    dated,
    every_test,
    every_test_of_one_series,
    needed_by,
    quick,
    shared,
    skip_unless_it_takes,
    walk,
)

import volroot as vr

Y = walk()
S = dated(Y)
COUNTS = np.round(3 * Y) + 60
TIME = np.arange(200.0)


class ArrayLike:
    def __array__(self, dtype=None, copy=None):
        return COUNTS


def with_value(value, position=50, dtype=float):
    series = S.astype(dtype)
    series.iloc[position] = value
    return series


@every_test_of_one_series
def test_containers_and_dtypes_agree(test):
    clean, series = quick(build(test, COUNTS)), pd.Series(COUNTS)
    forms = [
        list(COUNTS),
        tuple(COUNTS),
        COUNTS[:, None],
        series.to_frame(),
        ArrayLike(),
        np.ma.array(COUNTS),
        [Decimal(value) for value in COUNTS],
        [f" {value} " for value in COUNTS],
        *(COUNTS.astype(kind) for kind in ("int8", "uint8", "uint64", "float32")),
        *(series.astype(k) for k in ("Float64", "Int64", "double[pyarrow]", object)),
        series.astype(str).astype("string[pyarrow]"),
    ]
    for form in forms:
        assert_same(quick(build(test, form)), clean)


@pytest.mark.parametrize("test", SYSTEM_TESTS)
def test_containers_and_dtypes_of_several_series_agree(test):
    frame = (1024 * data_for(test, Y)).round() / 1024
    kinds = ("float32", "Float64", "double[pyarrow]", object, str)
    clean = quick(test(frame))
    for form in (frame.to_numpy(), *map(frame.astype, kinds)):
        assert_same(quick(test(form)), clean)


@every_test
def test_extreme_scale_level_and_slope_change_nothing(test):
    clean, y = quick(build(test, Y)), data_for(test, Y)
    for form in (y * 1e-150, y * 1e150, y + 1e9):
        assert_same(quick(build(test, form)), clean, rtol=1e-5)
    sloped = quick(build(test, Y + 1e6 - 1e4 * TIME, trend="ct"))
    assert_same(sloped, quick(build(test, Y, trend="ct")), rtol=1e-5)


@every_test
def test_missing_ends_are_trimmed_and_dates_shown(test):
    months = dated(np.zeros(203)).index
    padded = data_for(test, S).set_axis(months[2:-1]).reindex(months)
    result = quick(build(test, padded))
    assert_same(result, quick(build(test, Y)))
    assert "1990-03-01 to 2006-10-01" in str(result.summary())
    with pytest.raises(vr.DataError, match=r"3 missing.*1990-01-01"):
        build(test, padded, missing="raise")


@every_test
def test_gaps_are_refused_or_joined(test):
    gappy = data_for(test, with_value(np.nan))
    with pytest.raises(vr.DataError, match=r'1 missing.*1994-03-01.*missing="drop"'):
        build(test, gappy)
    with pytest.raises(vr.DataError, match="inside"):
        build(test, np.ma.masked_where(TIME == 9, Y))
    if test is vr.SeasonalUnitRootTest:
        with pytest.raises(vr.DataError, match="seasons out of step"):
            build(test, gappy, missing="drop")
        return
    result = quick(build(test, gappy, missing="drop"))
    if test is vr.PanelUnitRootTest:
        assert result.units["nobs"].tolist() == [199, 200]
        return
    assert_same(result, quick(build(test, gappy.dropna())))
    assert "1 missing inside" in " ".join(str(result.summary()).split())


@pytest.mark.parametrize("code", [".", "..", "", " ", "NA", "N/A", "#N/A", None, pd.NA])
def test_missing_value_codes(code):
    text = pd.Series([code, *map(repr, Y.tolist())], dtype=object)
    assert_same(quick(vr.ADFTest(text)), quick(vr.ADFTest(Y)))


INDEXES = {
    "monthly": S.index,
    "no frequency": pd.DatetimeIndex(S.index.to_numpy()),
    "zoned": S.index.tz_localize("Europe/Paris"),
    "periods": S.index.to_period("M"),
    "years": pd.Index(range(1800, 2000)),
    "dates": pd.Index([dt.date(1990, 1, 1) + dt.timedelta(k) for k in range(200)]),
    "iso": S.index.strftime("%Y-%m-%d"),
    "quarters as text": pd.period_range("1950Q1", periods=200, freq="Q").astype(str),
    "day first": pd.date_range("2020-01-01", periods=200).strftime("%d/%m/%Y"),
    "month names": S.index.strftime("%b %Y"),
    "business days": pd.bdate_range("2020-01-01", periods=200),
    "year and quarter": pd.MultiIndex.from_product([range(1950, 2000), [1, 2, 3, 4]]),
}


@pytest.mark.parametrize("name", INDEXES)
def test_every_kind_of_date_is_sorted_and_kept(name):
    series, clean = pd.Series(Y, INDEXES[name]), quick(vr.ADFTest(Y))
    assert_same(quick(vr.ADFTest(series)), clean)
    with pytest.warns(vr.VolrootWarning, match="sorted"):
        result = quick(vr.ADFTest(series.sample(frac=1, random_state=0)))
    assert_same(result, clean)
    assert result.detrended.index.equals(series.index)
    assert result.plot().axes


@every_test
def test_newest_first_is_sorted(test):
    with pytest.warns(vr.VolrootWarning, match="sorted") as caught:
        assert_same(
            quick(test(data_for(test, S)[::-1], **needed_by(test))),
            quick(build(test, S)),
        )
    assert caught[0].filename == __file__


def test_row_numbers_are_not_dates():
    sorted_by_a_column = pd.Series(Y, index=range(199, -1, -1))
    with pytest.warns(vr.VolrootWarning, match="order given"):
        assert_same(quick(vr.ADFTest(sorted_by_a_column)), quick(vr.ADFTest(Y)))


@every_test
@pytest.mark.parametrize("trend", ["n", "c", "ct"])
def test_rounded_and_flat_series_work(test, trend):
    skip_unless_it_takes(test, trend)
    steps = np.round(np.diff(walk(201)) * 0.7) / 4
    steps[100:170] = 0
    result = quick(build(test, 5 + steps.cumsum(), trend=trend))
    assert np.isfinite(result.table.to_numpy()).all()
    if test in SERIES_TESTS:
        weights = result.volatility.to_numpy() ** -2
        assert weights[101:171].sum() / weights.sum() < 0.6


ONE_JUMP = np.r_[np.zeros(199), 1.0]
BAD_SERIES = {
    "inf": (with_value(-np.inf), "infinite.*1994-03-01"),
    "all missing": (S * np.nan, "missing"),
    "constant": (np.full(200, 0.1), "nothing random"),
    "zeros": (np.zeros(200), "nothing random"),
    "line": (1e9 + 0.1 * TIME, "nothing random"),
    "tiny line": (1e-150 * TIME, "nothing random"),
    "float32 line": ((0.1 * TIME).astype("float32"), "nothing random"),
    "parabola": (0.3 * TIME**2, "nothing random"),
    "growth": (1.01**TIME, "nothing random"),
    "sine": (np.sin(0.37 * TIME), "nothing random"),
    "sine on a line": (3 + TIME / 7 + np.sin(TIME), "nothing random"),
    "alternating": ((-1.0) ** TIME, "nothing random"),
    "long cycle": (np.tile(Y[:25], 8), "nothing random"),
    "last jump": (ONE_JUMP, "nothing random"),
    "short": (Y[:5], "too short.*at least 10"),
    "empty": ([], "too short"),
    "scalar": (3.0, "one series"),
    "columns": (pd.DataFrame({"a": Y, "b": Y}), "'a', 'b'.*MultipleTest"),
    "matrix": (np.c_[Y, Y], "MultipleTest"),
    "stacked": (pd.concat([S, S]), "duplicate is 1990-01-01"),
    "stacked with keys": (pd.concat({"a": S, "b": S}), "duplicate"),
    "undated row": (S.set_axis([pd.NaT, *S.index[1:]]), "no date"),
    "thousands": (with_value("1,234.5", dtype=object), "'1,234.5'.*thousands=','"),
    "decimal comma": (with_value("1,1789", dtype=object), "'1,1789'.*decimal=','"),
    "per cent": (with_value("3.2%", dtype=object), "'3.2%'.*converters"),
    "ambiguous": (S.set_axis(S.index.strftime("%m/%d/%Y")), "ambiguous.*Parse"),
    "complex": (Y + 0j, "complex"),
    "boolean": (Y > 0, "bool"),
    "one boolean": (with_value(True, dtype=object), "bool"),
    "categorical": (pd.Series(COUNTS).astype("category"), "category"),
    "datetime": (S.index.to_series(), "datetime"),
    "too long": (np.zeros(10_000_001, dtype="int8"), "10,000,000"),
}


@every_test_of_one_series
@pytest.mark.parametrize("name", BAD_SERIES)
def test_bad_series_are_explained(test, name):
    series, message = BAD_SERIES[name]
    with pytest.raises(vr.DataError, match=message):
        build(test, series)


@every_test
@pytest.mark.filterwarnings("ignore:.* are few for 2 series")
@pytest.mark.parametrize("trend", ["c", "ctt"])
def test_short_samples_warn_and_run(test, trend):
    skip_unless_it_takes(test, trend)
    n = 20 if test in (vr.SeasonalUnitRootTest, *SYSTEM_TESTS) else 12
    # A panel makes up for few dates by its units.
    warns = pytest.warns(vr.VolrootWarning, match=f"Only {n}")
    with nullcontext() if test is vr.PanelUnitRootTest else warns:
        built = build(test, Y[:n], trend=trend)
    assert 0 < quick(built).pvalue <= 1


@every_test
def test_misspelt_options_list_the_choices(test):
    with pytest.raises(vr.OptionError, match="'ct'"):
        build(test, Y, trend="trend")
    with pytest.raises(vr.OptionError, match="Choose from"):
        build(test, Y, statistic="nope")
    with pytest.raises(vr.OptionError, match="Did you mean 'trend'"):
        build(test, Y, trand="c")
    with pytest.raises(vr.OptionError, match=test.methods[0]):
        build(test, Y).fit(method="boot")
    with pytest.raises(TypeError, match="n_resamples"):
        build(test, Y).fit(n_resample=99)


@pytest.mark.parametrize(
    ("build", "message"),
    [
        (lambda: vr.ADFTest(Y, lags=150), "lags=150.*limit is 97.*at least 306"),
        (lambda: vr.MTest(Y, max_lags=150), "max_lags=150.*limit"),
        (lambda: vr.ADFTest(Y, lags=-1), "lags"),
        (lambda: vr.ADFTest(Y, lags=1.5), "lags"),
        (lambda: vr.ADFTest(Y, lags=True), "lags"),
        (lambda: vr.ADFTest(Y, lags="AIC"), "'aic'"),
        (lambda: vr.MTest(Y, lrv=vr.KernelLongRunVariance("qs", 500)), "limit is 199"),
        (lambda: vr.MTest(Y, lags=1, lrv=vr.ARLongRunVariance(2)), "not to both"),
        (lambda: vr.MTest(Y, statistic="MPT", detrend="ols"), "gls"),
        (lambda: vr.AdaptiveTest(Y, volatility=vr.KernelVolatility(window=500)), "199"),
        (lambda: vr.AdaptiveTest(Y, volatility=np.ones(7)), "misaligned"),
        (lambda: vr.AdaptiveTest(Y, volatility=np.zeros(200)), "positive"),
        (lambda: vr.AdaptiveTest(Y, score="t", df=2), "df"),
        (lambda: vr.FractionalVarianceRatioTest(Y, d=0), "d must"),
        (lambda: vr.ADFTest(Y).fit(n_resamples=19), "99"),
        (lambda: vr.ADFTest(Y).fit(n_resamples=10**7 + 1), "10,000,000"),
        (lambda: vr.ADFTest(Y).fit(rng="seed"), "rng"),
        (lambda: vr.ADFTest(Y).fit(n_jobs=0), "n_jobs"),
        (lambda: vr.ADFTest(Y).fit(block_size=5), "scheme"),
        (lambda: vr.ADFTest(Y).fit(method="asymptotic", scheme="block"), "bootstrap"),
        (lambda: quick(vr.ADFTest(Y)).reject(0.001), "n_resamples=999"),
        (lambda: vr.ADFTest(S, exog=S.iloc[5:] ** 2), "'y'.*misaligned.*1990-01-01"),
        (lambda: vr.ADFTest(S, exog=np.ones(199)), "misaligned"),
        (
            lambda: vr.ADFTest(S, exog=pd.DataFrame({"one": 1}, S.index)),
            "'one'.*collin",
        ),
        (lambda: vr.ADFTest(S, exog=with_value(np.nan)), "'y'.*1994-03-01"),
        (lambda: vr.ADFTest(S, exog=3 * S), "nothing random"),
    ],
)
def test_bad_options_name_the_argument_and_limit(build, message):
    with pytest.raises(vr.VolrootError, match=message):
        build()


def test_exog_is_matched_by_date_or_position():
    step = pd.Series(TIME > 80, S.index, name="step")
    clean = quick(vr.ADFTest(S, exog=step))
    assert_same(quick(vr.ADFTest(S, exog=step[::-1])), clean)
    assert_same(quick(vr.ADFTest(S + 1e3 * step, exog=step.to_numpy())), clean)
    with pytest.warns(vr.VolrootWarning):
        assert_same(quick(vr.ADFTest(S[::-1], exog=step.to_numpy()[::-1])), clean)


def test_deterministic_process_may_repeat_the_constant():
    process = DeterministicProcess(S.index, constant=True, order=1)
    given = vr.ADFTest(S, exog=process).fit(method="asymptotic")
    assert_same(given, vr.ADFTest(S, trend="ct").fit(method="asymptotic"))


@every_test
def test_input_is_neither_changed_nor_shared(test):
    series = data_for(test, S).copy()
    built = build(test, series)
    assert series.equals(data_for(test, S))
    series.iloc[:] = 0
    result = quick(built)
    assert_same(result, quick(build(test, S)))
    np.testing.assert_array_equal(result.endog, data_for(test, Y))


def test_fred_files_agree_whatever_marks_a_holiday():
    dots, blanks = (shared(f"raw/fred_DGS10_{k}_missing.csv") for k in ("dot", "blank"))
    assert_same(*(quick(vr.ADFTest(frame, missing="drop")) for frame in (dots, blanks)))
