"""Many series from a formula or from the cells of an array, and their slopes."""

import pickle

import numpy as np
import pandas as pd
import pytest
import xarray as xr
from numpy.testing import assert_allclose
from pandas.testing import assert_frame_equal
from support import macro, margin, slow, words

import volroot as vr
from volroot import simulation as sim
from volroot.models.trend import regression

FEW = {"n_resamples": 99, "rng": 0}
MONTHS = pd.date_range("2000-01", periods=120, freq="MS")
TIME = np.arange(120)[:, None, None]
SLOPES = np.outer([0, 0, 1, 1], [0, 1, 1, -1, 0, 0]) / 20
VALUES = np.random.default_rng(0).standard_normal((120, 4, 6))
VALUES += SLOPES * TIME + 4 * np.cos(TIME * np.pi / 6)
VALUES[:, 0, :2] = np.nan
PLACES = {"lat": np.float32([40.1, 30.1, 20.1, 10.1]), "lon": np.arange(6.0)}
CUBE = xr.DataArray(
    VALUES, {"time": MONTHS, **PLACES}, name="tas", attrs={"units": "K"}
)


def slopes(data, **options):
    return vr.MultipleTest(data, test=vr.TrendRegression, **options).fit()


@pytest.mark.parametrize(
    "options",
    [{}, {"trend": "ctt"}, {"unit_root": False}, {"exog": 1.0 * (TIME.ravel() > 70)}],
)
def test_the_fast_kernel_gives_each_plain_fit(options, monkeypatch):
    designs = [
        sim.Design(root=r, ma=-0.4, volatility=sim.Shift(3, 1, 0.3))
        for r in (0, 0.9, 1)
    ]
    y = np.vstack([design.simulate(119, 4, rng=k) for k, design in enumerate(designs)])
    y[::2] += 9 * np.cos(TIME.ravel() * np.pi / 6)
    y[3, 50] += 1e4
    frame, sizes = pd.DataFrame(1e6 + y.T, MONTHS), []
    together = regression.rows_together

    def watched(fits, alpha):
        sizes.append(len(rows := together(fits, alpha)))
        return rows

    monkeypatch.setattr(regression, "rows_together", watched)
    many = slopes(frame, alpha=0.1, **options)
    assert sizes == [6, 6]
    for name, row in many.table.iterrows():
        plain = vr.TrendRegression(frame[name], **options).fit()
        expected = plain.findings(0.1) | {"pvalue": plain.pvalues["trend"]}
        assert row[list(expected)].to_dict() == pytest.approx(expected, rel=1e-6)
        assert many[name].params.equals(plain.params)


def test_a_subclass_is_still_fitted_by_its_own_method():
    class Doubled(vr.TrendRegression):
        def fit(self):
            return vr.TrendRegression(2 * self.endog).fit()

    doubled = vr.MultipleTest(CUBE, test=Doubled).fit().table["trend"]
    assert_allclose(doubled, 2 * slopes(CUBE).table["trend"])


@pytest.mark.parametrize("order", [("time", "lat", "lon"), ("lon", "time", "lat")])
def test_the_grid_comes_back(order):
    many = pickle.loads(pickle.dumps(slopes(CUBE.transpose(*order))))
    found = many.to_xarray()
    assert found["trend"].dims == tuple(name for name in order if name != "time")
    found = found.transpose("lat", "lon")
    assert found["lat"].equals(CUBE["lat"])
    expected = np.where(np.isnan(VALUES[0]), np.nan, SLOPES)
    assert_allclose(found["trend"], expected, atol=0.012)
    assert (found["reject"] == (SLOPES != 0)).all()
    assert found["trend"].attrs["units"] == "K per month"
    assert set(many.table["unit"].dropna()) == {"per month"}
    cell = many[tuple({"lat": 20.1, "lon": 3}[k] for k in order if k != "time")]
    assert cell.params["trend"] == pytest.approx(float(found["trend"][2, 3]))


def test_empty_cells_are_counted_and_take_no_share_of_the_level():
    many = slopes(CUBE, correction="bonferroni")
    table = many.table.dropna(subset="pvalue")
    assert_allclose(table["adjusted_pvalue"], np.minimum(22 * table["pvalue"], 1))
    text = words(many.summary())
    assert "22 estimated; 2 empty cells skipped" in text and "Not tested" not in text
    assert "trend per month" in text and "The 10 series with the smallest" in text


def test_the_map_shows_yearly_slopes_and_marks_the_discoveries():
    axes = slopes(CUBE.transpose("lon", "lat", "time")).plot().axes[0]
    mesh, marks, *_ = axes.collections
    expected = np.where(np.isnan(VALUES[0]), np.nan, 12 * SLOPES)
    assert_allclose(
        mesh.get_array().filled(np.nan).reshape(4, 6), expected[::-1], atol=0.15
    )
    assert {(x, round(y)) for x, y in marks.get_offsets()} == {
        (x, y) for x in (1, 2, 3) for y in (10, 20)
    }
    assert (axes.get_xlabel(), axes.get_ylabel()) == ("lon", "lat")


STATIONS = CUBE.stack(site=["lat", "lon"]).reset_index("site")


@pytest.mark.parametrize(
    ("data", "panels"),
    [
        (
            xr.concat([CUBE, -CUBE], pd.Index([5, 50], name="depth")),
            ("map of depth 5", "map of depth 50"),
        ),
        (
            xr.Dataset({"a": CUBE, "b": -CUBE}),
            ("map of variable a", "map of variable b"),
        ),
        (CUBE.to_dataset(), ("map",)),
        (CUBE.expand_dims(height=[2]), ("map",)),
        (CUBE.drop_vars(["lat", "lon"]).rename(time="date"), ("map",)),
        (STATIONS, ("map",)),
        (CUBE[:, 3], ("trends",)),
    ],
)
def test_arrays_of_any_shape(data, panels):
    many = slopes(data)
    assert many.panels == panels and many.plot().axes
    assert dict(many.to_xarray().sizes).items() >= {
        (k, size) for k, size in data.sizes.items() if size != 120
    }


def test_a_test_on_a_grid_goes_to_netcdf(tmp_path):
    cube = CUBE[:, :2, :3] - 4 * np.cos(TIME * np.pi / 6)
    many = vr.MultipleTest(cube, trend="auto").fit(**FEW)
    many.to_xarray().to_netcdf(tmp_path / "found.nc", engine="scipy")
    with xr.open_dataset(tmp_path / "found.nc", engine="scipy") as found:
        assert found["shape"][1, 1] == many[30.1, 1].shape
    assert "is rejected in 4 of 4 cells" in many.plot().axes[0].get_title("left")


def test_the_columns_of_a_frame_become_a_dimension():
    many = slopes(macro()[["unemp", "infl"]])
    assert many.to_xarray()["trend"].sel(series="infl") == many.table["trend"]["infl"]


def test_the_months_of_a_models_calendar():
    pytest.importorskip("cftime")
    months = xr.date_range(
        "2000", periods=120, freq="MS", calendar="360_day", use_cftime=True
    )
    assert_frame_equal(
        slopes(CUBE.assign_coords(time=months)).table, slopes(CUBE).table
    )


def test_the_days_of_a_models_calendar():
    pytest.importorskip("cftime")

    def daily(calendar):
        days = xr.date_range("2001", periods=120, calendar=calendar, use_cftime=True)
        return slopes(CUBE[:, 3].assign_coords(time=days), period=12)

    assert set(daily("noleap").table["unit"]) == {"per day"}
    with pytest.raises(vr.DataError, match="days that do not exist"):
        daily("360_day")


def test_a_fill_value_costs_only_its_cell():
    cube = CUBE.copy()
    cube[7, 2, 2] = 9.97e36
    assert "code for missing data" in slopes(cube).errors[20.1, 2]


def test_a_region_that_crosses_greenwich_is_drawn_whole():
    axes = slopes(CUBE.assign_coords(lon=[0, 4, 8, 348, 352, 356])).plot().axes[0]
    assert axes.get_xlim() == (-14, 10)


def test_a_dataset_lends_its_covariates_to_a_formula():
    eruption = 1.0 * (np.arange(120) // 10 == 5)
    data = xr.Dataset({"tas": CUBE, "other": -CUBE, "eruption": ("time", eruption)})
    make = {"data": data, "test": vr.TrendRegression}
    found = vr.MultipleTest.from_formula("tas ~ trend + eruption", **make).fit()
    assert_allclose(found.table["eruption"], slopes(CUBE, exog=eruption).table["exog1"])
    assert found.to_xarray()["trend"].attrs["units"] == "K per month"
    logged = vr.MultipleTest.from_formula("np.log(tas + 99) ~ trend", **make).fit()
    assert logged.to_xarray()["trend"].attrs["units"] == "per month"
    with pytest.raises(vr.OptionError, match="by tas or a dot"):
        vr.MultipleTest.from_formula("temp ~ trend", CUBE)


def flat(*shape):
    return xr.DataArray(np.broadcast_to(1.0, shape), dims=["time", "y", "x"])


@pytest.mark.parametrize(
    ("data", "options", "message"),
    [
        (flat(20, 300, 300), {}, "limit is 50,000"),
        (flat(360, 9000, 9000), {}, "limits are 1,000,000"),
        (CUBE[0], {}, "no time dimension"),
        (CUBE * np.nan, {}, "Every value"),
        (xr.DataArray(VALUES), {}, "Name it with time="),
        (CUBE, {"time": "year"}, "none of the dimensions"),
        (CUBE.assign_coords(lon=[0, 0, 1, 2, 3, 4]), {}, "value twice"),
    ],
)
def test_bad_arrays_are_refused(data, options, message):
    with pytest.raises(vr.DataError, match=message):
        vr.MultipleTest(data, **options)


LEVELS = macro()[["realgdp", "realinv", "cpi"]]


@pytest.mark.parametrize(
    ("left", "series"),
    [
        ("", LEVELS),
        ("np.log(.)", np.log(LEVELS)),
        ("y * 1.5", 1.5 * LEVELS),
        ("(. / cpi).diff()", LEVELS.iloc[:, :2].div(LEVELS["cpi"], axis=0).diff()),
        (
            "cpi + I(realgdp + realinv)",
            LEVELS[["cpi"]].assign(x=LEVELS.iloc[:, :2].sum(axis=1)),
        ),
    ],
)
def test_a_formula_is_that_of_each_series(left, series):
    right = "trend + step('1980Q1')"
    many = vr.MultipleTest.from_formula(f"{left} ~ {right}", LEVELS, test=vr.ADFTest)
    plain = [
        vr.ADFTest.from_formula(f"{k} ~ {right}", series).fit(**FEW) for k in series
    ]
    assert_allclose(many.fit(**FEW).table["statistic"], [k.statistic for k in plain])


def test_a_formula_on_long_data_and_on_a_grid():
    long = CUBE[:, 3].to_dataframe().reset_index().sample(frac=1, random_state=0)
    make = {"formula": "2 * tas ~ trend + seasonal()", "test": vr.TrendRegression}
    of_long = vr.MultipleTest.from_formula(data=long, entity="lon", time="time", **make)
    of_grid = vr.MultipleTest.from_formula(data=CUBE, **make).fit().to_xarray()
    assert_allclose(of_long.fit().table["trend"], of_grid["trend"][3])
    assert_allclose(of_grid["trend"], 2 * slopes(CUBE).to_xarray()["trend"], rtol=1e-6)


def test_a_formula_that_fails_in_one_column_costs_only_its_row():
    frame = macro()[["cpi", "infl"]].rename_axis("date").reset_index()
    many = vr.MultipleTest.from_formula("np.log(.) ~ trend", frame, time="date")
    assert list(many.tests) == ["cpi"] and "log" in many.fit(**FEW).errors["infl"]
    with pytest.raises(vr.OptionError, match="'gdp' is not defined"):
        vr.MultipleTest.from_formula("gdp ~ trend", LEVELS)


@slow
@pytest.mark.parametrize("root", [0, 0.6, 1])
def test_false_discoveries_of_slopes(root, grids=60, cells=300):
    time, shares = np.arange(360), []
    months, has_slope = (
        pd.date_range("1990", periods=360, freq="MS"),
        np.arange(cells) < 60,
    )
    for seed in range(grids):
        y = sim.Design(root=root).simulate(359, cells, rng=seed)
        y += 3 * np.cos(time * np.pi / 6) + has_slope[:, None] * time * (
            0.02 + 0.3 * root**4
        )
        rejects = slopes(pd.DataFrame(y.T, months)).table["reject"]
        assert rejects[has_slope].mean() > 0.8
        shares.append(rejects[~has_slope].sum() / rejects.sum())
    assert np.mean(shares) < 0.05 + margin(0.05, grids * 60)
