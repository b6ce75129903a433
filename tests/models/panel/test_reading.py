"""Units and dates are told apart, or the panel is refused before it is misread."""

import itertools
import tracemalloc

import numpy as np
import pandas as pd
import pytest
import xarray as xr
from numpy.testing import assert_allclose, assert_array_equal
from support import quick

import volroot as vr
from volroot import simulation as sim

Panel = vr.PanelUnitRootTest
WALKS = np.random.default_rng(0).normal(size=(30, 6)).cumsum(axis=0)
WIDE = pd.DataFrame(
    WALKS,
    pd.Index(range(1990, 2020), name="year"),
    pd.Index(range(1001, 1007), name="id"),
)
LONG = WIDE.melt(value_name="y", ignore_index=False).reset_index()
COUNTED = LONG.assign(year=LONG["year"] - 1989, id=LONG["id"] - 1000)
KEYS = {"entity": "id", "time": "year"}


def indexed(long, names):
    return long.set_index(["year", "id"])["y"].rename_axis(names)


def sites(time="time", **coordinates):
    opened = ("site", pd.date_range("2000", periods=6))
    return xr.DataArray(WALKS.T, {"opened": opened, **coordinates}, ("site", time))


FORMS = {
    "codes like years": lambda: Panel(indexed(LONG, ["year", "id"])),
    "unnamed codes": lambda: Panel(indexed(LONG, [None, None])),
    "both from one": lambda: Panel(indexed(COUNTED, ["time", "id"])),
    "t and i": lambda: Panel(indexed(COUNTED, ["t", "i"])),
    "time by name": lambda: Panel(indexed(COUNTED, ["a", "b"]), time="a"),
    "no signs": lambda: Panel(indexed(COUNTED, [None, None]).swaplevel()),
    "text units": lambda: Panel(
        indexed(COUNTED.assign(id="u" + LONG["id"].astype(str)), [None, None])
    ),
    "xarray": lambda: Panel(sites()),
    "xarray years": lambda: Panel(sites("year", year=WIDE.index.to_numpy())),
    "xarray dates": lambda: Panel(
        sites("obs", date=("obs", pd.date_range("2010", periods=30)))
    ),
    "xarray keys": lambda: Panel(sites(), entity="site", time="time"),
    "dataset": lambda: Panel(sites().to_dataset(name="y")),
    "nullable": lambda: Panel(LONG.convert_dtypes(), **KEYS),
    "bare formula": lambda: Panel.from_formula("y", LONG, **KEYS),
}


@pytest.mark.parametrize("form", FORMS)
def test_time_runs_down(form):
    assert_array_equal(FORMS[form]().endog, WALKS)


@pytest.mark.parametrize(
    "frame",
    [
        WIDE.T,
        WIDE.T.rename_axis(index=None, columns=None),
        WIDE.T.set_axis(range(2001, 2007)).rename_axis(columns=None),
    ],
)
def test_years_across_codes_are_advised_to_transpose(frame):
    frame = pd.concat([frame, frame.set_axis(frame.index + 6) * 2])
    with pytest.warns(vr.VolrootWarning, match=r"frame\.T"):
        Panel(frame)
    assert Panel(frame.T).endog.shape == (30, 12)


@pytest.mark.parametrize("spelling", ["%m%Y", "%d%m%Y", "%m%d%Y", "%m%y", "%y%m"])
def test_dates_coded_as_numbers_keep_their_order(spelling):
    months = pd.date_range("1998-10", periods=30, freq="MS") + pd.Timedelta(days=14)
    codes = dict(zip(WIDE.index, months.strftime(spelling).astype(int), strict=True))
    coded = LONG.assign(year=LONG["year"].map(codes))
    with pytest.warns(vr.VolrootWarning, match="do not increase with time"):
        # The first unit starts late, so the dates do not first appear in order.
        ragged = Panel(coded[5:], **KEYS)
        alone = vr.ADFTest.from_formula("y ~ 1", coded[:30], time="year")
    assert_array_equal(ragged.endog.iloc[:, 1:], WALKS[:, 1:])
    assert_array_equal(alone.endog, WALKS[:, 0])


@pytest.mark.parametrize("first", [100, 201_000])
def test_numbered_weeks_have_no_hole_at_the_new_year(first):
    weeks = np.r_[first + 40 : first + 53, first + 101 : first + 118]
    coded = LONG.assign(year=np.tile(weeks, 6)).sample(frac=1, random_state=0)
    found, expected = (quick(Panel(d, trend="ct", **KEYS)) for d in (coded, LONG))
    assert_allclose(found.table, expected.table)


@pytest.mark.parametrize("formula", ["y.diff()", "y.shift(2)", "y - y.shift(3)"])
@pytest.mark.parametrize("units", [[1003], WIDE.columns])
def test_a_formula_does_not_reach_across_absent_rows(formula, units):
    absent = LONG["id"].isin(units) & LONG["year"].isin([2000, 2001])
    found, expected = (
        Panel.from_formula(formula, data, missing="drop", **KEYS).endog
        for data in (LONG[~absent], LONG.assign(y=LONG["y"].mask(absent)))
    )
    assert np.isnan(found[1003].get(2003 if "3" in formula else 2002, np.nan))
    pd.testing.assert_frame_equal(found, expected.loc[found.index])


def test_cd_of_a_ragged_panel_sums_each_pairs_correlation():
    y = pd.DataFrame(
        sim.PanelDesign(width=6, factor=0.5, ragged=0.3).simulate(59, rng=0).T
    )
    y.iloc[34:, 0] = y.iloc[:34, 1] = np.nan
    pairs = [y[[i, j]].diff().dropna() for i, j in itertools.combinations(y, 2)]
    r, n = np.transpose([(p.corr().iloc[0, 1], len(p)) for p in pairs if len(p) > 1])
    found = Panel(y).fit(method="asymptotic").dependence
    assert len(r) == 14
    assert found == pytest.approx(r @ np.sqrt(n / len(r)))
    assert found.correlation == pytest.approx(r.mean())


def test_units_that_are_too_short_get_one_warning():
    y = WIDE.where(np.arange(30)[:, None] < [30, 30, 30, 3, 5, 7])
    with pytest.warns(vr.VolrootWarning, match="Left out: 1004, 1005, 1006") as caught:
        Panel(y)
    assert len(caught) == 1


APART = WIDE[[1001, 1002]].where(np.arange(30)[:, None] // 15 == [0, 1])


@pytest.mark.parametrize(
    ("build", "message"),
    [
        (lambda: Panel(pd.DataFrame(WALKS).stack()), "Name the levels"),
        (lambda: Panel(LONG.astype({"y": "category"}), **KEYS), "dtype category"),
        (lambda: Panel(LONG.assign(y=pd.to_datetime(LONG["y"])), **KEYS), "datetime"),
        (
            lambda: vr.MultipleTest(LONG.assign(y=pd.to_timedelta(LONG["y"])), **KEYS),
            "timedelta",
        ),
        (lambda: Panel(APART), "no stretch of dates in common"),
        (lambda: Panel(WIDE, lags=40), "needs 128 observations"),
        (lambda: Panel(WIDE[:8]), "too short: it has 8 dates"),
        (lambda: Panel(WIDE * 0), "6 of these 6 cannot"),
        (lambda: vr.MultipleTest(LONG[:0], **KEYS), "no rows"),
        (lambda: vr.diagnose(LONG[:0], **KEYS), "no rows"),
        (lambda: vr.JohansenTest(LONG, **KEYS), "no option 'entity'.*MultipleTest"),
        (lambda: vr.ADFTest.from_formula("y ~ 1", LONG), "entity='id' and time='year'"),
        (lambda: vr.ADFTest.from_formula("y ~ 1", LONG, **KEYS), "no option 'entity'"),
        (lambda: vr.MultipleTest(COUNTED.sort_values("year")), "entity='id'"),
        (
            lambda: vr.diagnose("y", LONG.set_axis(["year", "gvkey", "y"], axis=1)),
            "entity='gvkey'",
        ),
        (lambda: vr.ADFTest(indexed(COUNTED, ["time", "id"])), "entity='id'"),
    ],
)
def test_the_cause_is_named(build, message):
    with pytest.raises(vr.VolrootError, match=message):
        build()


@pytest.mark.parametrize("month", ["month", "mes"])
def test_years_beside_months_are_no_panel(month):
    frame = pd.DataFrame({"year": 2000 + np.arange(30) // 12, "y": WALKS[:, 0]})
    frame[month], frame["firm"] = np.arange(30) % 12 + 1, "a"
    assert len(vr.ADFTest.from_formula("y ~ 1", frame).endog) == 30


def test_a_panel_too_large_is_refused_before_it_is_built():
    own = pd.DataFrame({"id": np.arange(40_000) // 20, "year": range(40_000), "y": 1.0})
    tracemalloc.start()
    try:
        for build in (Panel, vr.MultipleTest):
            with pytest.raises(vr.DataError, match="dates of its own"):
                build(own, **KEYS)
        assert tracemalloc.get_traced_memory()[1] < 50e6
    finally:
        tracemalloc.stop()
    # The formula is never evaluated, or it would be the error.
    with pytest.raises(vr.DataError, match="limits are 20,000 units"):
        Panel.from_formula("unknown ~ 1", own.assign(id=own["year"], year=1), **KEYS)


def test_a_random_state_seeds_a_fit_and_a_design():
    def run(seed):
        y = sim.PanelDesign(width=3).simulate(29, rng=np.random.RandomState(seed))
        return Panel(y.T).fit(n_resamples=99, rng=np.random.RandomState(seed)).seed

    assert run(0) == run(0) != run(1)
