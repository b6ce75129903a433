"""Seasonal differences in the workflows, and differences that can be undone."""

import pickle

import numpy as np
import pandas as pd
import pytest
from statsmodels.datasets import co2, elnino
from support import macro, margin, slow, walk, words

import volroot as vr
from volroot import simulation as sim

FEW = {"n_resamples": 199, "rng": 0}
PROCESSES = {
    "noise": ({"seasonal_root": 0}, (0, 0)),
    "walk": ({"seasonal_root": 0, "root": 1}, (1, 0)),
    "seasonal walk": ({}, (0, 1)),
    "airline": ({"root": 1, "ma": -0.4, "seasonal_ma": -0.55}, (1, 1)),
}


def simulated(fields, count=None, n=264):
    y = sim.SeasonalDesign(period=12, **fields).simulate(n - 1, count, rng=0)
    return y + np.resize(np.random.default_rng(1).normal(0, 2, 12), n)


FRAME = pd.DataFrame(
    {name: simulated(fields) for name, (fields, _) in PROCESSES.items()},
    pd.date_range("2000-01-01", periods=264, freq="MS"),
)
TRAIN, LATER = FRAME[:240], FRAME[240:]


@pytest.fixture(scope="module")
def orders():
    return vr.integration_order(TRAIN, **FEW)


def test_both_orders(orders):
    found = list(zip(orders.order, orders.seasonal_order, strict=True))
    assert found == [truth for _, truth in PROCESSES.values()]
    assert "seasons may drift in seasonal walk, airline:" in words(orders.summary())
    assert "Seasonal terms were added for noise, walk," in words(orders.summary())
    assert orders.table["seasonal_order"].tolist() == [0, 0, 1, 1]
    assert orders.plot().axes
    assert words(pickle.loads(pickle.dumps(orders)).summary()) == words(
        orders.summary()
    )


def test_the_period_comes_from_the_dates_or_the_user():
    y = TRAIN["seasonal walk"]
    for data, period, expected in [
        (y.to_numpy(), 12, 1),
        (y.to_numpy(), None, 1),
        (y, 1, 0),
    ]:
        found = vr.integration_order(data, period=period, **FEW)
        assert found.seasonal_order.tolist() == [expected]
    with pytest.raises(vr.OptionError, match="period"):
        vr.integration_order(y, period=0)


def test_real_series():
    gas = co2.load_pandas().data["co2"].resample("MS").mean().interpolate()
    sea = elnino.load_pandas().data.drop(columns="YEAR").to_numpy().ravel()
    assert vr.integration_order(gas, **FEW).order.tolist() == [1]
    found = vr.integration_order(sea, period=12, **FEW)
    assert (found.order[0], found.seasonal_order[0]) == (0, 0)
    # These are seasonally adjusted, and forty quarters could not reject on their own.
    adjusted = vr.integration_order(macro()[["realgdp", "cpi", "unemp"]][:40], **FEW)
    assert adjusted.seasonal_order.tolist() == [0, 0, 0]


def test_seasons_that_cannot_be_tested_are_named():
    found = vr.integration_order(TRAIN["walk"].drop(TRAIN.index[100]), **FEW)
    assert found.seasonal_order.tolist() == [0]
    assert "taken as fixed, without a test. A period is absent" in words(
        found.summary()
    )


def test_transform(orders):
    expected = FRAME.assign(walk=FRAME["walk"].diff())
    expected["seasonal walk"] = FRAME["seasonal walk"].diff(12)
    expected["airline"] = FRAME["airline"].diff(12).diff()
    pd.testing.assert_frame_equal(orders.transform(FRAME), expected)
    pd.testing.assert_frame_equal(orders.transform(LATER), expected[240:])
    pd.testing.assert_frame_equal(orders.differenced, expected[:240])
    apart = orders.transform(LATER[1:])
    assert apart.isna().sum().tolist() == [0, 1, 12, 13]


@pytest.mark.parametrize("rows", [LATER, FRAME, TRAIN, FRAME[100:], LATER[:1]])
def test_there_and_back(orders, rows):
    back = orders.inverse_transform(orders.transform(rows))
    pd.testing.assert_frame_equal(back, rows)


def test_forecasts_in_other_forms(orders):
    changes = orders.transform(LATER)
    for form in (
        changes.to_numpy(),
        changes.to_period(),
        changes.reset_index(drop=True),
    ):
        np.testing.assert_allclose(orders.inverse_transform(form), LATER)
    one = orders.inverse_transform(changes["airline"])
    pd.testing.assert_series_equal(one, LATER["airline"])
    alone = vr.integration_order(TRAIN["airline"], **FEW)
    renamed = alone.inverse_transform(changes["airline"].rename("predicted_mean"))
    pd.testing.assert_series_equal(renamed, one)


def test_a_column_of_dates_and_a_second_difference():
    frame = pd.DataFrame({"when": FRAME.index, "y": walk(264).cumsum()})
    found = vr.integration_order(frame[:240], time="when", **FEW)
    assert found.order.tolist() == [2]
    back = found.inverse_transform(found.transform(frame[240:]))
    np.testing.assert_allclose(back["y"], frame["y"][240:])


def test_rows_that_cannot_be_undone(orders):
    changes = orders.transform(LATER)
    holed, late = changes.copy(), changes.copy()
    holed.iloc[3] = late.iloc[0] = np.nan
    for rows, message in [
        (changes[1:], "with no gap"),
        (holed, "missing or infinite at 2020-04"),
        (changes.drop(changes.index[3]), "absent after 2020-03"),
        (changes[::3], "one quarter apart"),
        (late, "must begin right after"),
        (changes.rename(columns={"walk": "wlak"}), "Did you mean 'walk'"),
        (changes.to_numpy()[:, :2], "not in the sample"),
    ]:
        with pytest.raises(vr.DataError, match=message):
            orders.inverse_transform(rows)
    ragged = TRAIN.assign(walk=TRAIN["walk"][:-1])
    with pytest.raises(vr.DataError, match="must begin right after"):
        vr.integration_order(ragged, **FEW).inverse_transform(changes)


def test_diagnose_says_when_seasons_drift():
    pages = vr.diagnose(TRAIN[["walk", "airline"]], trend="c", **FEW)
    assert [page.seasons_drift for page in pages.pages.values()] == [False, True]
    assert "The seasons may drift in: airline." in words(pages.summary())
    assert "seasons may drift" in words(pages["airline"].summary()).split("Series:")[0]
    assert "work with the change over 12 months" in pages["airline"].advice
    assert "need no seasonal difference" in words(pages["walk"].summary())
    assert vr.diagnose("airline ~ 1 + seasonal()", TRAIN, **FEW).seasons_drift
    assert vr.diagnose(macro()["unemp"], trend="c", **FEW).seasonal_test is None


@slow
@pytest.mark.parametrize("name", PROCESSES)
def test_how_often_both_orders_are_right(name):
    fields, (d, seasonal) = PROCESSES[name]
    found = vr.integration_order(simulated(fields, 200, 240).T, period=12, **FEW)
    right = (found.order == d) & (found.seasonal_order == seasonal)
    assert right.mean() > 0.75 - margin(0.75, 200)
