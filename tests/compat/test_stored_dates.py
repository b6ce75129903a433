"""Dates are stored in a plain form, which no version of pandas can outdate."""

import copy
import datetime as dt
import pickle
import pickletools

import numpy as np
import pandas as pd
import pytest
from support import walk

import volroot as vr

HOURS = pd.date_range("2020-03-28", periods=60, freq=pd.offsets.Hour())
INDEXES = {
    "years": pd.period_range("1950", periods=60, freq="Y"),
    "fiscal half-years": pd.period_range("1950Q1", periods=60, freq="2Q-MAR"),
    "hours": HOURS.to_period(),
    "zoned": pd.date_range(
        "2020-03-28", periods=60, freq=HOURS.freq, tz="Europe/Berlin"
    ),
    "offset": HOURS.tz_localize(dt.timezone(dt.timedelta(hours=2))),
    "business days": pd.bdate_range(
        "2020", periods=60, freq="C", holidays=["2020-01-06"]
    ),
    "objects": pd.period_range("1950", periods=60, freq="Y").astype(object),
    "levels": pd.MultiIndex.from_arrays([["US"] * 60, HOURS.to_period()]),
    "durations": pd.timedelta_range(0, periods=60, freq="D"),
}


@pytest.mark.filterwarnings("ignore::volroot.SeasonalityWarning")
@pytest.mark.parametrize("name", INDEXES)
def test_dates_come_back_whole_and_pandas_stores_none(name):
    index = (
        INDEXES[name].set_names("when", level=-1)
        if name == "levels"
        else INDEXES[name].rename("when")
    )
    y = pd.Series(np.diff(walk(61)) + 20 * (np.arange(60) > 30), index, name="y")
    test = vr.ADFTest(y, exog=(y > 10).to_frame("late"))
    few = {"n_resamples": 99, "rng": 0}
    objects = test, vr.diagnose(y, **few), vr.integration_order(y, period=1, **few)
    stored = pickle.dumps(objects)
    texts = {text for _, text, _ in pickletools.genops(stored) if isinstance(text, str)}
    assert not [t for t in texts if any(k in t for k in ("tslibs", "pytz", "zoneinfo"))]
    opened, page, orders = pickle.loads(stored)
    for twin in (opened, copy.copy(test), copy.deepcopy(test)):
        pd.testing.assert_series_equal(twin.endog, test.endog)
        pd.testing.assert_frame_equal(twin.exog, test.exog)
    assert page.break_dates == objects[1].break_dates == (index[31],)
    assert str(page.summary()) == str(objects[1].summary())
    pd.testing.assert_frame_equal(orders.differenced, objects[2].differenced)


@pytest.mark.parametrize("days", ["1111100", "1111110", "1111001"])
def test_a_business_calendar_keeps_its_days_and_holidays(days):
    calendar = np.busdaycalendar(days, ["2020-01-06", "2020-06-01"])
    offset = pd.offsets.CustomBusinessDay(calendar=calendar)
    y = pd.Series(walk(60), pd.date_range("2020", periods=60, freq=offset))
    opened = pickle.loads(pickle.dumps(vr.ADFTest(y))).endog.index
    later = [pd.date_range("2020", "2021", freq=f) for f in (opened.freq, offset)]
    assert list(later[0]) == list(later[1])
