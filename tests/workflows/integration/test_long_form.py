"""Long data come back with their rows, and no change spans two units."""

import pickle

import numpy as np
import pandas as pd
import pytest
from numpy.testing import assert_allclose
from pandas.testing import assert_frame_equal
from sklearn.base import clone
from sklearn.linear_model import LinearRegression
from sklearn.pipeline import make_pipeline

import volroot as vr
from volroot.pipelines import Differencer

KEYS = {"entity": "unit", "time": "year"}
RUN = {"n_resamples": 199, "rng": 0}
SPANS = {"a": (1940, 2020), "b": (1950, 2020), "c": (1940, 2012)}


def long_data():
    """x wanders in every unit. So does y, but for unit b, where it is noise."""
    rng, parts = np.random.default_rng(3), []
    for unit, span in SPANS.items():
        x, y = rng.standard_normal((2, span[1] - span[0]))
        series = {
            "x": 99 + (x + 0.5).cumsum(),
            "y": 99 + (y if unit == "b" else (y + 0.5).cumsum()),
        }
        parts.append(pd.DataFrame({"unit": unit, "year": range(*span), **series}))
    return pd.concat(parts, ignore_index=True).sample(frac=1, random_state=0)


LONG = long_data()
CHANGES = LONG.sort_values("year").groupby("unit")[["x", "y"]].diff().loc[LONG.index]
OWN_ORDERS = CHANGES.assign(y=CHANGES["y"].mask(LONG["unit"] == "b", LONG["y"]))
# The last three rows of each unit, which begin on different dates.
IS_LATER = LONG["year"] >= LONG["unit"].map(
    {k: end - 3 for k, (_, end) in SPANS.items()}
)

FORMS = {
    "columns": lambda frame: frame,
    "index": lambda frame: frame.set_index(["year", "unit"]),
    "from zero": lambda frame: frame.assign(year=frame["year"] - 1940),
    "dates": lambda frame: frame.assign(year=pd.to_datetime(frame["year"].astype(str))),
    "categories": lambda frame: frame.astype({"unit": "category"}),
}


@pytest.mark.parametrize("form", FORMS.values(), ids=FORMS)
def test_orders_give_long_data_back(form):
    long = form(LONG)
    orders = pickle.loads(pickle.dumps(vr.integration_order(long, **KEYS, **RUN)))
    changes = orders.transform(long)
    assert_frame_equal(changes.drop(columns=["x", "y"]), long.drop(columns=["x", "y"]))
    assert_allclose(changes[["x", "y"]], OWN_ORDERS)
    assert_frame_equal(orders.inverse_transform(changes), long)
    assert_frame_equal(
        orders.inverse_transform(changes, one_step=True).dropna(),
        long[changes.notna().all(axis=1).to_numpy()],
    )


@pytest.mark.parametrize("form", FORMS.values(), ids=FORMS)
def test_later_rows_build_on_their_own_unit(form):
    earlier, later = form(LONG[~IS_LATER]), form(LONG[IS_LATER])
    orders = vr.integration_order(earlier, **KEYS, **RUN)
    changes = orders.transform(later)
    assert_allclose(changes[["x", "y"]], OWN_ORDERS[IS_LATER])
    assert_frame_equal(orders.inverse_transform(changes), later)
    moved = orders.inverse_transform(changes, earlier.assign(x=earlier["x"] + 1))
    assert_allclose(moved["x"], later["x"] + 1)


def test_a_series_stays_one_and_the_wide_form_still_works():
    x = LONG.set_index(["unit", "year"])["x"]
    orders = vr.integration_order(x, entity="unit", **RUN)
    assert_allclose(orders.transform(x), CHANGES["x"])
    assert orders.transform(x).name == "x"
    assert list(orders.differenced) == ["a", "b", "c"]
    assert_allclose(orders.transform(x.unstack("unit")), orders.differenced)


def test_no_change_spans_a_year_that_a_unit_lacks():
    orders = vr.integration_order(LONG[LONG["year"] < 2000], **KEYS, **RUN)
    rows = LONG.query("year > 1999 and not (unit == 'a' and year == 2005)")
    lost = orders.transform(rows).query("x != x")
    assert lost[["unit", "year"]].to_numpy().tolist() == [["a", 2006]]


def test_nor_does_one_span_a_hole_in_a_unit_that_could_not_be_tested():
    rows = LONG.query("not (unit == 'a' and 1970 < year < 1975)")
    changes = Differencer(first_rows="nan", **KEYS, **RUN).fit_transform(rows)
    assert sorted(changes.query("unit == 'a' and x != x")["year"]) == [1940, 1975]


def test_units_without_an_order():
    short = pd.concat(
        [LONG, LONG.query("unit == 'a' and year < 1945").assign(unit="d")]
    )
    with pytest.warns(vr.VolrootWarning, match="no order in d"):
        changes = vr.integration_order(short, **KEYS, **RUN).transform(short)
    assert changes.query("unit == 'd'")["x"].isna().all()
    with pytest.raises(vr.DataError, match="'d' is not in the sample"):
        vr.integration_order(LONG, **KEYS, **RUN).transform(short)
    # A transformer gives them, and new units, the usual order.
    for fitted in (short, LONG):
        changes = Differencer(**KEYS, **RUN).fit(fitted).transform(short)
        own = changes.query("unit == 'd'").sort_values("year")["y"]
        assert_allclose(own, changes.query("unit == 'a'").sort_values("year")["y"][:5])


@pytest.mark.parametrize("form", FORMS.values(), ids=FORMS)
@pytest.mark.parametrize("is_common", [False, True])
def test_the_transformer(form, is_common):
    long = form(LONG.assign(region=LONG["unit"] + "land", war=LONG["year"] < 1946))
    step = clone(Differencer(common_order=is_common, **KEYS, **RUN))
    changes = step.fit_transform(long)
    assert step.passthrough_ == ["region", "war"] and step.order_["y", "b"] == is_common
    assert list(changes) == list(long) == list(step.get_feature_names_out())
    assert_allclose(
        changes[["x", "y"]], (CHANGES if is_common else OWN_ORDERS).fillna(0)
    )
    assert_frame_equal(
        pickle.loads(pickle.dumps(step)).inverse_transform(changes), long
    )


def test_logs_in_a_pipeline_and_rows_after_a_gap():
    indexed = LONG.set_index(["unit", "year"]).sort_index()[["x"]]
    target = np.log(indexed["x"]).groupby("unit").diff().fillna(0) * 2
    model = make_pipeline(Differencer(log=True, **KEYS, **RUN), LinearRegression())
    year = indexed.index.get_level_values("year")
    model.fit(indexed[year < 2000], target[year < 2000])
    assert_allclose(model.predict(indexed[year == 2000]), target[year == 2000])
    step, later = model[0], indexed[year == 2005]
    with pytest.raises(vr.DataError, match="no earlier level"):
        step.transform(later)
    changes = step.transform(later, history=indexed[year < 2005])
    assert_allclose(2 * changes["x"], target[year == 2005])
    assert_allclose(step.inverse_transform(changes, indexed[year < 2005]), later)
    with pytest.raises(vr.DataError, match="keys"):
        step.transform(later.to_numpy())
