"""Dates in any spelling, order or container give the result of the clean series."""

import datetime as dt

import numpy as np
import pandas as pd
import polars as pl
import pyarrow as pa
import pytest
import xarray as xr
from hypothesis import given, settings
from hypothesis import strategies as st
from statsmodels.datasets import elnino, grunfeld, macrodata
from support import assert_same, macro, quick, walk, words

import volroot as vr

N = 60
Y, STEP, SIGMA = walk(N), 1.0 * (np.arange(N) >= 25), np.linspace(1, 3, N)
MONTHS = pd.date_range("1997-01-01", periods=N, freq="MS")
DAYS = pd.date_range("2019-11-20", periods=N)
WEEKS = pd.date_range("2019-12-30", periods=N, freq="7D")
QUARTERS = [(1990 + k // 4, k % 4 + 1) for k in range(N)]
HALVES = [(1980 + k // 2, k % 2 + 1) for k in range(N)]
YEARS = range(1959, 1959 + N)
HOURS = pd.date_range("2020-10-24", periods=N, freq="60min", tz="Europe/Paris")
sorts = pytest.mark.filterwarnings("ignore:The rows were not in time order")

SPELLINGS = {
    **{
        form: MONTHS.strftime(form)
        for form in [
            *("%b-%y", "%b %y", "%B %Y", "%Y %b", "%Y%b", "%m/%Y", "%Y:%m"),
            *("%YM%m", "%Y-%m", "%Y%m", "%Y.%m"),
        ]
    },
    **{
        form: DAYS.strftime(form)
        for form in [
            *("%d-%b-%y", "%d%b%Y", "%d %B %Y", "%b %d, %Y", "%a, %d %b %Y"),
            *("%m/%d/%Y", "%d.%m.%Y", "%Y/%m/%d", "%Y%m%d", "%Y-%m-%dT%H:%M:%SZ"),
        ]
    },
    **{form: WEEKS.strftime(form) for form in ("%G-W%V", "%GW%V", "%G-W%V-%u")},
    **{
        form: [form.format(*pair) for pair in QUARTERS]
        for form in ("Q{1} {0}", "{}:{}", "{}:0{}", "{}-Q{}", "{}q{}", "{1}Q{0}")
    },
    **{
        form: [form.format(*p) for p in HALVES]
        for form in ("{}H{}", "{}-S{}", "H{1} {0}")
    },
    **{
        form: [form.format(y) for y in YEARS]
        for form in ("YR{}", "{0} [YR{0}]", "FY{}")
    },
    "coded quarters": [10 * y + q for y, q in QUARTERS],
    "weeks as spans": WEEKS.to_period("W").astype(str),
    "zone names": DAYS.strftime("%Y-%m-%d 16:00:00 EST"),
    "in words": DAYS.strftime("%A %d of %B %Y"),
    "roman": [f"{y}:{['I', 'II', 'III', 'IV'][q - 1]}" for y, q in QUARTERS],
    "month numbers": [f"{d.year}:{d.month}" for d in MONTHS],
    "fiscal": [f"{y}-{(y + 1) % 100:02}" for y in YEARS],
    "long fiscal": [f"{y}/{y + 1}" for y in YEARS],
    "decimal years": [y + (q - 1) / 4 for y, q in QUARTERS],
    "periods": MONTHS.to_period("M"),
    "zoned across a clock change": HOURS,
    "zoned text": HOURS.astype(str),
    "zoned Arrow": pd.Index(
        pd.array(pa.array(HOURS), pd.ArrowDtype(pa.array(HOURS).type))
    ),
    "year and quarter": pd.MultiIndex.from_tuples(QUARTERS),
    "quarter and year": pd.MultiIndex.from_tuples(QUARTERS).swaplevel(),
    "year and Q1": pd.MultiIndex.from_tuples([(y, f"Q{q}") for y, q in QUARTERS]),
    "year and month name": pd.MultiIndex.from_arrays(
        [MONTHS.year, MONTHS.strftime("%b")]
    ),
    "year, month and day": pd.MultiIndex.from_arrays(
        [DAYS.year, DAYS.month, DAYS.day], names=["year", "month", "day"]
    ),
    "date and hour": pd.MultiIndex.from_product([DAYS[:3], range(24)])[:N],
    "date and time": pd.MultiIndex.from_product([DAYS[:30], [dt.time(9), dt.time(15)]]),
}


def frame_on(labels):
    return pd.DataFrame({"y": Y, "step": STEP, "sigma": SIGMA}, labels)


def fit(y, **options):
    return vr.ADFTest(y, lags=1, **options).fit(method="asymptotic")


def weighted(y, exog, volatility):
    return quick(vr.AdaptiveTest(y, exog=exog, volatility=volatility, lags=0))


CLEAN = weighted(Y, STEP, SIGMA)


@pytest.mark.parametrize("name", SPELLINGS)
def test_every_spelling_is_sorted_and_takes_its_own_break_date(name):
    frame = frame_on(SPELLINGS[name])
    assert_same(fit(frame["y"]), fit(Y))
    for rows in (np.arange(N)[::-1], np.random.default_rng(0).permutation(N)):
        with pytest.warns(vr.VolrootWarning, match="sorted"):
            result = fit(frame["y"].iloc[rows])
        assert result.endog.index.equals(frame.index)
        assert_same(result, fit(Y))
    test = vr.ADFTest.from_formula("y ~ step(frame.index[25])", frame)
    assert test.terms.matrix[1].tolist() == STEP.tolist()


def with_time_column(frame):
    return frame.rename_axis("when").reset_index()


CONTAINERS = {
    "pandas": with_time_column,
    "nullable": lambda frame: with_time_column(frame).convert_dtypes(),
    "polars": lambda frame: pl.from_pandas(with_time_column(frame)),
    "Arrow": lambda frame: pa.table(with_time_column(frame)),
    "xarray": lambda frame: frame.rename_axis("when").to_xarray(),
}
BESIDE = {
    "array": lambda column: column.to_numpy(),
    "list": lambda column: column.tolist(),
    "polars": lambda column: pl.Series(column.to_numpy()),
    "Arrow": lambda column: pa.array(column.to_numpy()),
    "Series": lambda column: column.sample(frac=1, random_state=1),
    "xarray": lambda column: column.sample(frac=1, random_state=2).to_xarray(),
}
IN_ONE_COLUMN = [
    name
    for name, labels in SPELLINGS.items()
    if not isinstance(labels, (pd.MultiIndex, pd.PeriodIndex)) and "zoned" not in name
]
seeded = settings(max_examples=40, deadline=None, derandomize=True, database=None)
orders, sides = st.permutations(range(N)), st.sampled_from(list(BESIDE))


@sorts
@seeded
@given(rows=orders, name=st.sampled_from(list(SPELLINGS)), first=sides, second=sides)
def test_any_permutation_with_anything_beside_it(rows, name, first, second):
    frame = frame_on(SPELLINGS[name]).iloc[rows]
    if frame.index.nlevels > 1 or "zoned" in name:
        first, second = (k.replace("xarray", "Series") for k in (first, second))
    beside = BESIDE[first](frame["step"]), BESIDE[second](frame["sigma"])
    assert_same(weighted(frame["y"], *beside), CLEAN)


@sorts
@seeded
@given(
    rows=orders,
    name=st.sampled_from(IN_ONE_COLUMN),
    container=st.sampled_from(list(CONTAINERS)),
    side=sides,
)
def test_any_permutation_of_any_frame_with_a_time_column(rows, name, container, side):
    frame = frame_on(SPELLINGS[name]).iloc[rows]
    data = CONTAINERS[container](frame[["y"]])
    left, jump, sigma = (BESIDE[side](frame[column]) for column in frame)  # noqa: RUF059
    options = {"time": "when", "volatility": sigma, "lags": 0}
    for formula in ("y ~ jump", "left ~ jump"):
        test = vr.AdaptiveTest.from_formula(formula, data, **options)
        assert_same(quick(test), CLEAN)
    many = vr.MultipleTest(data, test=vr.AdaptiveTest, exog=jump, **options)
    assert_same(quick(many)["y"], CLEAN)


@sorts
@pytest.mark.parametrize("time", [MONTHS, np.arange(1, N + 1)], ids=["dates", "counts"])
def test_a_series_on_the_frames_own_index_follows_it_beside_time(time):
    frame = frame_on(None).assign(when=time).sample(frac=1, random_state=0)
    step, sigma = frame["step"].sort_index(), frame["sigma"].sort_index()
    options = {"time": "when", "volatility": sigma, "lags": 0}
    data = frame[["y", "when"]]
    many = vr.MultipleTest(data, test=vr.AdaptiveTest, exog=step, **options)
    assert_same(quick(many)["y"], CLEAN)
    arrays = {"exog": frame["step"].to_numpy(), "volatility": frame["sigma"].to_numpy()}
    many = vr.MultipleTest(data, test=vr.AdaptiveTest, **options | arrays)
    assert_same(quick(many)["y"], CLEAN)


def test_the_same_dates_match_in_another_spelling():
    step = pd.Series(STEP, MONTHS.strftime("%b-%y"))[::-1]
    assert_same(weighted(pd.Series(Y, MONTHS.to_period("M")), step, SIGMA), CLEAN)


def test_xarray_keeps_dates_and_names():
    array = xr.DataArray(Y, coords={"time": MONTHS}, name="rate")
    along = xr.DataArray(
        Y, coords={"time": ("obs", MONTHS), "site": 3}, dims="obs", name="rate"
    )
    for data in (array, along):
        with pytest.warns(vr.VolrootWarning, match="sorted"):
            result = fit(data[np.random.default_rng(0).permutation(N)])
        assert str(result.summary()) == str(fit(array.to_series()).summary())
    wide = xr.DataArray([Y, -Y], coords={"site": ["a", "b"], "time": MONTHS})
    assert list(quick(vr.MultipleTest(wide))) == ["a", "b"]


def test_polars_arrow_and_sparse_columns_keep_their_names_and_gaps():
    values = [None, *Y.tolist()]
    sparse = pd.Series(values, name="rate", dtype=pd.SparseDtype(float))
    for data in (pl.Series("rate", values), pl.LazyFrame({"rate": values}), sparse):
        assert fit(data).endog.name == "rate"
        assert_same(fit(data), fit(Y))
    assert_same(fit(pa.table({"rate": values})), fit(Y))


@pytest.mark.parametrize(
    "labels",
    [
        [f"wave {k}" for k in range(N)],
        DAYS.strftime("%b-%d"),
        pd.MultiIndex.from_product([[1, 2], range(N // 2)]),
    ],
)
def test_labels_that_are_no_dates_get_a_warning(labels):
    with pytest.warns(vr.VolrootWarning, match="cannot be read as dates.*to_datetime"):
        assert_same(fit(pd.Series(Y, labels)), fit(Y))


def test_row_numbers_taken_as_years_say_so():
    with pytest.warns(vr.VolrootWarning, match=r"taken as years.*reset_index"):
        fit(pd.Series(Y, range(1500, 1500 - N, -1)))


@pytest.mark.parametrize("firms", [4, 11])
@pytest.mark.parametrize("swap", [False, True])
def test_a_stacked_panel_is_refused(firms, swap):
    data = grunfeld.load_pandas().data
    data["firm"] = pd.factorize(data["firm"])[0] + 1
    series = data[data["firm"] <= firms].set_index(["year", "firm"])["invest"]
    with pytest.raises(vr.DataError, match=r"stacked panel.*entity='firm'"):
        vr.ADFTest(series.swaplevel() if swap else series)


def test_a_level_that_may_count_series_or_seasons_is_questioned():
    index = pd.MultiIndex.from_tuples(QUARTERS, names=["year", "plant"])
    with pytest.warns(vr.VolrootWarning, match="'plant' is taken to count periods"):
        fit(pd.Series(Y, index))


def test_stacked_months_are_one_series():
    table = elnino.load_pandas().data.set_index("YEAR")
    data = table.stack().rename("sea").to_frame()
    result = quick(vr.ADFTest.from_formula("sea ~ seasonal()", data))
    expected = vr.ADFTest.from_formula("y ~ seasonal(12)", {"y": np.ravel(table)})
    assert_same(result, quick(expected))
    assert "1950 JAN to 2010 DEC" in words(result.summary())


@pytest.mark.parametrize("term", ["step('1984Q1')", "ramp((1984, 1))", "seasonal()"])
def test_time_names_several_columns_or_the_index(term):
    data, formula = macrodata.load_pandas().data, f"unemp ~ {term}"
    clean = formula.replace("(1984, 1)", "'1984Q1'")
    expected = quick(vr.ADFTest.from_formula(clean, macro()))
    for frame in (data, data.set_index(["year", "quarter"])):
        test = vr.ADFTest.from_formula(formula, frame, time=["year", "quarter"])
        assert_same(quick(test), expected)
    named = macro().rename_axis("date")
    assert_same(quick(vr.ADFTest.from_formula(clean, named, time="date")), expected)
    many = vr.MultipleTest(data[["year", "quarter", "unemp"]], time=["year", "quarter"])
    assert list(many.columns) == ["unemp"]


def test_a_year_and_its_period_keep_the_spelling_that_programs_read():
    y = macrodata.load_pandas().data.set_index(["year", "quarter"])["infl"]
    assert quick(vr.ZivotAndrewsTest(y)).to_dict()["break_dates"] == ["1972 3"]


@pytest.mark.parametrize(
    "dates",
    [MONTHS, MONTHS.strftime("%m/%d/%Y"), DAYS.strftime("%m/%d/%y"), YEARS, DAYS.date],
)
@pytest.mark.parametrize("name", ["year", "x"])
def test_a_newest_first_frame_without_time_warns(dates, name):
    frame = pd.DataFrame({name: list(dates)[::-1], "y": Y[::-1]}).drop([3, 4])
    with pytest.warns(vr.VolrootWarning, match=f"time='{name}'"):
        vr.ADFTest.from_formula("y ~ 1", frame)
    # Once sorted it is clean, though its row numbers now fall.
    assert quick(vr.ADFTest.from_formula("y ~ 1", frame[::-1])).nobs == N - 2


def test_prices_in_the_range_of_years_are_no_dates():
    frame = pd.DataFrame({"gold": np.round(1800 + 20 * Y)})
    assert quick(vr.ADFTest.from_formula("gold ~ 1", frame)).nobs == N


@pytest.mark.parametrize("columns", [YEARS, MONTHS, [f"YR{year}" for year in YEARS]])
def test_dates_across_the_columns_warn(columns):
    frame = pd.DataFrame([walk(N, seed) for seed in range(40)], columns=columns)
    with pytest.warns(vr.VolrootWarning, match=r"frame\.T"):
        vr.MultipleTest(frame.iloc[:, :6])


@pytest.mark.parametrize("form", ["%Y-%m-%d", "%b-%y", "%YM%m"])
@pytest.mark.parametrize(
    "ends", [("1998", "2000"), ("1997-03", "2000-06"), (1998, 2000)]
)
def test_a_slice_of_text_dates_equals_one_of_parsed_dates(form, ends):
    expected = frame_on(MONTHS)["y"].loc[slice(*map(str, ends))]
    for frame in (frame_on(MONTHS.strftime(form)), frame_on(MONTHS)):
        test = vr.ADFTest.from_formula("y ~ 1", frame, subset=slice(*ends))
        assert test.sample.values.tolist() == expected.tolist()


@pytest.mark.parametrize("zone", ["Asia/Tokyo", "America/New_York"])
@pytest.mark.parametrize("freq", ["D", "60min"])
def test_a_break_date_is_on_the_wall_clock(zone, freq):
    index = pd.date_range(end="2020-03-01", periods=26, freq=freq, tz=zone)
    index = pd.date_range(index[0], periods=N, freq=freq)
    arrow = pd.array(pa.array(index), pd.ArrowDtype(pa.array(index).type))
    for labels in (index, index.astype(str), pd.Index(arrow), index.astype(object)):
        for date in ("2020-03-01", index[25].tz_convert("UTC").isoformat()):
            test = vr.ADFTest.from_formula(f"y ~ step({date!r})", frame_on(labels))
            assert test.terms.matrix[1].tolist() == STEP.tolist()


@pytest.mark.parametrize("date", ["1990Q1", "1990-q1", "Q1 1990"])
def test_a_quarter_is_that_of_a_fiscal_index(date):
    index = pd.period_range(pd.Period("1990Q1", "Q-MAR") - 25, periods=N)
    test = vr.ADFTest.from_formula(f"y ~ step({date!r})", frame_on(index))
    assert test.terms.matrix[1].tolist() == STEP.tolist()


def test_a_long_hole_gets_a_line_and_holidays_do_not():
    months = pd.date_range("1990", periods=120, freq="MS").delete(slice(30, 90))
    holed = fit(pd.Series(Y, months)).summary()
    assert "no observations between 1992-06-01 and 1997-07-01" in words(holed)
    days = pd.bdate_range("2020", periods=N + 4).delete(slice(10, 14))
    assert "no observations" not in words(fit(pd.Series(Y, days)).summary())


def test_early_years_are_plotted_and_years_have_no_decimals():
    index = pd.PeriodIndex([pd.Period(str(year)) for year in range(1500, 1500 + N)])
    dates = fit(pd.Series(Y, index)).plot().axes[0].lines[0].get_xdata()
    assert dates[0] == np.datetime64("1500-01-01")
    assert "1959 to 2018" in words(fit(pd.Series(Y, np.array(YEARS, float))).summary())


@pytest.mark.parametrize("dtype", ["int64", "M8[ns]"])
def test_results_do_not_share_the_array_behind_an_index(dtype):
    labels = (
        np.arange(1900, 1980).astype("M8[Y]" if "M" in dtype else int).astype(dtype)
    )
    frame = pd.DataFrame({"y": walk(80)}, pd.Index(labels, copy=False))
    results = [
        quick(vr.ADFTest(frame["y"])),
        quick(vr.ADFTest.from_formula("y ~ 1", frame)),
        quick(vr.MultipleTest(frame, test=vr.ADFTest))["y"],
    ]
    before = frame.index.copy(deep=True)
    labels[:] = labels[::-1].copy()
    assert all(result.endog.index.equals(before) for result in results)


def test_an_arrow_table_keeps_a_range_of_years():
    import pyarrow

    frame = pd.DataFrame({"y": walk(80)}, pd.RangeIndex(1900, 1980))
    test = vr.ADFTest(pyarrow.Table.from_pandas(frame))
    assert test.endog.index.equals(frame.index)


def test_the_widest_integers_of_polars_are_read():
    import polars

    counts = np.rint(100 * walk(80)).astype(int)
    test = vr.ADFTest(polars.Series(counts).cast(polars.Int128))
    np.testing.assert_array_equal(test.endog, counts)
