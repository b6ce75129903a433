"""Corners of the containers and calendars that a series may come in."""

import numpy as np
import pandas as pd
import polars as pl
import pyarrow as pa
import pytest
import xarray as xr
from support import (
    BREAK_TESTS,
    SERIES_TESTS,
    dated,
    quick,
    walk,
)

import volroot as vr

A, B = walk(80), walk(80, 1)
MONTHS = pd.date_range("2015", periods=80, freq="MS")


def test_a_dataset_offers_its_variables_and_not_its_coordinates():
    coordinates = {
        "time": MONTHS,
        "height": ("time", walk(80, 2)),
        "year": ("time", 1900 + np.arange(80)),
    }
    data = xr.Dataset({"a": ("time", A), "b": ("time", B)}, coordinates)
    assert list(vr.MultipleTest(data).columns) == ["a", "b"]
    assert list(vr.JohansenTest(data, time="year").endog.loc[1900].index) == ["a", "b"]
    assert vr.ADFTest.from_formula("height ~ 1", data).endog.name == "height"


@pytest.mark.parametrize(
    ("name", "labels"),
    [
        ("t", pd.period_range("2000Q1", periods=80, freq="Q")),
        ("t", MONTHS.strftime("%Y-%m")),
        ("year", np.arange(1900, 1980)),
    ],
)
def test_a_transposed_array_is_read_along_its_dates(name, labels):
    array = xr.DataArray([A, B], {"series": ["a", "b"], name: labels}, ("series", name))
    assert vr.MultipleTest(array).tests["b"].endog.tolist() == B.tolist()


@pytest.mark.parametrize("value", [{"u": 1, "v": 2}, [1, 2]])
def test_a_nested_column_is_ignored_or_named(value):
    frame = pl.DataFrame({"a": A, "b": B, "nested": [value] * 80})
    assert vr.ADFTest.from_formula("a ~ 1", frame).endog.tolist() == A.tolist()
    assert list(vr.MultipleTest(frame).errors) == ["nested"]


def test_a_dictionary_column_is_categorical():
    column = pd.Series(pd.arrays.ArrowExtensionArray(pa.array(A).dictionary_encode()))
    with pytest.raises(vr.DataError, match="categorical"):
        vr.ADFTest(column)
    with pytest.raises(vr.DataError, match="categorical"):
        vr.ADFTest.from_formula("a ~ 1", column.to_frame("a"))


def dummies(term, index):
    test = vr.ADFTest.from_formula(f"y ~ {term}", pd.DataFrame({"y": A}, index))
    return test.terms.matrix[1:]


@pytest.mark.parametrize(
    ("start", "freq"),
    [
        ("1960Q2", "2Q-MAR"),
        ("1960Q1", "3Q-JUN"),
        ("1900", pd.offsets.YearEnd(2, month=3)),
        ("2020-01-01 00:00:00.100", "ms"),
    ],
)
def test_a_period_is_found_by_its_own_name(start, freq):
    index = pd.period_range(start, periods=80, freq=freq)
    assert dummies(f"step('{index[30]}')", index).argmax() == 30
    assert dummies(f"pulse('{index[30]}')", index).tolist() == [np.eye(80)[30].tolist()]


@pytest.mark.parametrize(
    "index", [MONTHS, MONTHS.to_period(), MONTHS + pd.offsets.MonthEnd()]
)
@pytest.mark.parametrize(
    ("term", "rows"),
    [
        ("pulse('2020-04')", [63]),
        ("pulse('2020-03', '2020-05')", [62, 63, 64]),
        ("pulse('2020Q2')", [63, 64, 65]),
        ("pulse('2015-01') + pulse('2021-08')", [0, 79]),
    ],
)
def test_pulse_gives_each_date_a_dummy(term, rows, index):
    np.testing.assert_array_equal(dummies(term, index), np.eye(80)[rows])


@pytest.mark.parametrize(
    ("term", "message"),
    [
        ("pulse('2030-01')", "No observation falls in '2030-01'"),
        ("pulse('2020-05', '2020-03')", "No observation falls"),
        ("pulse(2020-04)", "Put the date in quotes"),
        ("pulse('2020-01', 2020-04)", "Put the date in quotes"),
        ("pulse('soon')", "cannot be placed"),
        ("pulse('2015', '2020')", "use step"),
    ],
)
def test_a_pulse_that_cannot_be_meant_is_refused(term, message):
    with pytest.raises(vr.VolrootError, match=message):
        dummies(term, MONTHS)


@pytest.mark.parametrize("test", SERIES_TESTS)
def test_one_date_dummies_take_out_whatever_happened_then(test):
    crash = np.zeros(110)
    crash[62:65] = -40, -200, -30
    trend = " + trend" if test in BREAK_TESTS else ""
    calm, shaken = (
        quick(test.from_formula(f"y ~ pulse('1995-03', '1995-05'){trend}", dated(y)))
        for y in (walk(110), walk(110) + crash)
    )
    assert shaken.statistic == pytest.approx(calm.statistic, rel=1e-5)
    assert shaken.pvalue == pytest.approx(calm.pvalue)


@pytest.mark.parametrize("seed", range(4))
def test_a_diagnosis_with_one_date_dummies_is_whole(seed):
    data = dated(walk(110, seed))
    page = vr.diagnose("y ~ pulse('1995-03', '1995-05')", data, n_resamples=99, rng=0)
    assert not page.errors and len(page.table) == 5
