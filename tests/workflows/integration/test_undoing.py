"""Differences on any rows are undone exactly, or refused."""

import numpy as np
import pandas as pd
import pytest
from support import macro, walk

import volroot as vr

FEW = {"n_resamples": 99, "rng": 0}


def fitted(index):
    y = pd.Series(100 + walk(len(index)) + 0.5 * np.arange(len(index)), index, name="y")
    found = vr.integration_order(y, **FEW)
    assert (found.order["y"], found.seasonal_order["y"]) == (1, 0)
    return y, found


def ones(index):
    return pd.Series(1.0, index, name="y")


@pytest.fixture(scope="module")
def monthly():
    return fitted(pd.date_range("2000-01-01", "2009-12-01", freq="MS"))


def test_row_numbers_say_where_the_rows_stand():
    y = macro()["realgdp"].reset_index(drop=True)
    found = vr.integration_order(y, **FEW)
    changes = found.transform(y).dropna()
    pd.testing.assert_series_equal(found.inverse_transform(changes), y[changes.index])
    pd.testing.assert_series_equal(found.inverse_transform(changes[50:80]), y[51:81])
    ahead = found.inverse_transform(pd.Series([1.0, 1.0], [203, 204]))
    np.testing.assert_allclose(ahead, y.iloc[-1] + np.array([1, 2]))
    with pytest.raises(vr.DataError, match="no gap"):
        found.inverse_transform(pd.Series([1.0, 1.0], [204, 205]))


@pytest.mark.parametrize("own", ["start", "end", "period"])
@pytest.mark.parametrize("later", ["start", "end", "period"])
def test_months_stamped_in_any_way(own, later):
    def months(kind, first, count):
        periods = pd.period_range(first, periods=count, freq="M")
        stamps = periods if kind == "period" else periods.to_timestamp(how=kind)
        return stamps if kind == "period" else stamps.normalize()

    y, found = fitted(months(own, "2000-01", 120))
    ahead = found.inverse_transform(ones(months(later, "2010-01", 3)))
    np.testing.assert_allclose(ahead, y.iloc[-1] + np.arange(1, 4))
    again = found.inverse_transform(ones(months(later, "2009-12", 3)))
    np.testing.assert_allclose(again, y.iloc[-2] + np.arange(1, 4))
    with pytest.raises(vr.DataError, match="no gap"):
        found.inverse_transform(ones(months(later, "2010-02", 3)))


def test_business_days():
    days = pd.bdate_range("2021-01-04", periods=310)
    y, found = fitted(days[:300])
    assert found.inverse_transform(ones(days[300:])).iloc[-1] == pytest.approx(
        y.iloc[-1] + 10
    )
    for rows in (days[301:], days[302:], days[300:].delete([3, 4])):
        with pytest.raises(vr.DataError, match=r"no gap|absent"):
            found.inverse_transform(ones(rows))


@pytest.mark.parametrize("change", ["2021-03-28", "2021-10-31"])
@pytest.mark.parametrize("hours", [-30, 0, 1, 2, 3])
def test_a_clock_change(change, hours):
    end = pd.Timestamp(change, tz="UTC") + pd.Timedelta(hours=hours)
    index = pd.date_range(end - pd.Timedelta(hours=199), periods=260, freq="60min")
    index = index.tz_convert("Europe/Berlin")
    y, found = fitted(index[:200])
    ahead = found.inverse_transform(ones(index[200:]))
    np.testing.assert_allclose(ahead, y.iloc[-1] + np.arange(1, 61))
    np.testing.assert_allclose(found.transform(ahead), 1)
    with pytest.raises(vr.DataError, match="no gap"):
        found.inverse_transform(ones(index[201:]))


def test_no_change_is_taken_across_a_gap(monthly):
    y, found = monthly
    holed = y.mask(y.index == y.index[5])
    pd.testing.assert_series_equal(found.transform(holed), holed.diff())
    pd.testing.assert_series_equal(
        found.transform(holed.dropna()), holed.diff().drop(y.index[5]), check_freq=False
    )


def test_fitted_values_build_on_the_true_levels(monthly):
    y, found = monthly
    drift = pd.Series(0.5, y.index[1:], name="y")
    expected = (y.shift() + 0.5)[1:]
    pd.testing.assert_series_equal(
        found.inverse_transform(drift, one_step=True), expected
    )
    np.testing.assert_allclose(
        found.inverse_transform(drift.to_numpy(), one_step=True), expected
    )
    later = ones(pd.date_range("2010-01-01", periods=3, freq="MS"))
    with pytest.raises(vr.DataError, match="as history"):
        found.inverse_transform(later, one_step=True)
    levels = pd.concat([y, 7 * later])
    assert found.inverse_transform(later, levels, True).tolist()[1:] == [8, 8]


def test_a_backtest_starts_anywhere(monthly):
    y, found = monthly
    changes = found.transform(y[60:70], history=y[:60])
    pd.testing.assert_series_equal(changes, y.diff()[60:70])
    for rows, history in [
        (changes, y[:60]),
        (changes, y[59:60]),
        (changes.to_numpy(), y[:60]),
        (changes, y[:60].to_numpy()),
    ]:
        np.testing.assert_allclose(found.inverse_transform(rows, history), y[60:70])
    with pytest.raises(vr.DataError, match="no gap"):
        found.inverse_transform(changes, y[:59])


def test_many_paths(monthly):
    y, found = monthly
    paths = np.random.default_rng(0).normal(size=(6, 50))
    expected = y.iloc[-1] + paths.cumsum(axis=0)
    np.testing.assert_allclose(found.inverse_transform(paths), expected)
    np.testing.assert_allclose(found.inverse_transform(paths[:, None])[:, 0], expected)
    both = vr.integration_order(pd.DataFrame({"y": y, "z": -y}), **FEW)
    wide = pd.concat({"y": pd.DataFrame(paths), "z": -pd.DataFrame(paths)}, axis=1)
    np.testing.assert_allclose(both.inverse_transform(wide)["z"], -expected)


def test_a_column_with_no_order_is_refused(monthly):
    frame = monthly[0].to_frame().assign(flat=1.0)
    found = vr.integration_order(frame, **FEW)
    for method in (found.transform, found.inverse_transform):
        with pytest.raises(vr.DataError, match="'flat' has no order"):
            method(frame)
    assert list(found.transform(frame[["y"]])) == ["y"]


@pytest.mark.parametrize(
    ("freq", "period", "cycles"),
    [("MS", 12, 12), ("D", 7, 20), ("B", 5, 30), ("30min", 48, 14), ("5min", 288, 4)],
)
def test_seasonal_terms_carry_the_pattern_on(freq, period, cycles):
    n = period * cycles
    index = pd.date_range("2021-03-01", periods=n + period + 3, freq=freq)
    pattern = 10 * np.sin(2 * np.pi * np.arange(len(index)) / period + 1)
    noise = np.random.default_rng(0).normal(size=len(index))
    y = pd.Series(pattern + noise, index)[:n]
    found = vr.integration_order(y, **FEW)
    assert found.period == period
    terms = found.seasonal_terms(index[:n]).assign(level=1)
    effects = np.linalg.lstsq(terms, y, rcond=None)[0]
    ahead = found.seasonal_terms(index[n + 3 :]).assign(level=1) @ effects
    np.testing.assert_allclose(ahead, pattern[n + 3 :], atol=1)
    with pytest.raises(vr.DataError, match="pass dates"):
        found.seasonal_terms([1, 2])


def test_pieces_that_were_joined(monthly):
    y = monthly[0].mask(np.arange(120) % 17 == 5)
    found = vr.integration_order(y, missing="drop", **FEW)
    changes = found.transform(y)
    pd.testing.assert_series_equal(changes.dropna(), y.dropna().diff().dropna())
    pd.testing.assert_series_equal(found.inverse_transform(changes), y)
    pd.testing.assert_series_equal(
        found.inverse_transform(changes.dropna()), y.dropna()[1:]
    )


@pytest.mark.parametrize("form", ["array", "numbered", "dated", "absent"])
def test_a_filled_gap_in_the_first_cycle(form):
    y = np.random.default_rng(1).normal(size=(15, 12)).cumsum(axis=0).ravel()
    y[[5, 6, 100, 175]] = np.nan
    dated = pd.Series(y, pd.period_range("2000-01", periods=180, freq="M"))
    forms = {"array": y, "numbered": pd.Series(y), "dated": dated}
    levels = forms.get(form, dated.dropna())
    found = vr.integration_order(levels, missing="fill", period=12, **FEW)
    assert found.seasonal_order.iloc[0] == 1
    changes = found.transform(levels)
    if form == "absent":
        pd.testing.assert_series_equal(changes, found.differenced[0][levels.index])
        changes = found.differenced[0]
    back = np.asarray(found.inverse_transform(changes))
    np.testing.assert_allclose(back[~np.isnan(y)], y[~np.isnan(y)])


def test_infinite_rows_are_refused(monthly):
    y, found = monthly
    bad = y.mask(y.index == y.index[59], np.inf)
    for call in (
        lambda: found.transform(bad),
        lambda: found.transform(y[60:], history=bad[:60]),
        lambda: found.inverse_transform(y.diff()[60:], history=bad[:60]),
        lambda: found.inverse_transform(bad, one_step=True),
    ):
        with pytest.raises(vr.DataError, match="infinite at 2004-12-01"):
            call()
