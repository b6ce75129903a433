"""Orders of integration."""

import numpy as np
import pandas as pd
from numpy.testing import assert_allclose, assert_array_equal
from statsmodels.datasets import co2
from support import macro, shared, walk, words

import volroot as vr


def test_growth_of_real_gnp_is_found_stationary():
    frame = shared("nelson_plosser_extended_1860_1988.csv")[["realgnp", "gnpperca"]]
    assert vr.integration_order(frame, rng=0).order.tolist() == [1, 1]


def test_integration_order():
    noise = np.random.default_rng(0).standard_normal((3, 300))
    frame = pd.DataFrame(
        {"zero": noise[0], "one": noise[1].cumsum(), "two": noise[2].cumsum().cumsum()}
    ).assign(text="x", line=np.arange(300))
    found = vr.integration_order(frame, rng=0)
    assert found.order.dropna().to_dict() == {"zero": 0, "one": 1, "two": 2}
    assert_allclose(found.differenced.iloc[2:], noise.T[2:], atol=1e-9)
    assert_array_equal(found.table["error"].notna(), [0, 0, 0, 1, 1])
    assert np.isnan(found.table.loc["zero", "pvalue_d1"])
    assert "I(2)" in str(found.summary())
    assert found.plot().axes


def test_government_spending_is_integrated_once():
    found = vr.integration_order(np.log(macro()["realgovt"]), rng=0)
    assert found.order.tolist() == [1]


def test_seasons_are_allowed_for_column_by_column():
    days = pd.date_range("2020-01-01", periods=1095)
    counts = np.random.default_rng(0).poisson(
        40 + 10 * days.day_of_week, (3, len(days))
    )
    frame = pd.DataFrame(counts.T, days, list("abc")).assign(walk=walk(len(days)))
    frame["both"] = frame["walk"] + 3 * days.day_of_week
    found = vr.integration_order(frame, n_resamples=199, rng=0)
    assert found.order.tolist() == [0, 0, 0, 1, 1]
    text = words(found.summary())
    assert (
        "added for a, b, c, both, to allow for a pattern that repeats every 7" in text
    )


def test_the_summary_gives_the_terms_and_the_step_of_a_close_call():
    frame = pd.DataFrame({k: walk(60, k) for k in range(30)})
    found = vr.integration_order(frame, trend="ct", alpha=0.3, n_resamples=99, rng=0)
    text = words(found.summary())
    assert "constant, trend in the levels; constant in the changes" in text
    assert "Close calls in the levels" in text


def test_advice_on_gaps_can_be_followed():
    y = co2.load_pandas().data["co2"].resample("MS").mean()
    text = words(
        vr.integration_order(y, missing="drop", n_resamples=99, rng=0).summary()
    )
    assert 'missing="drop"' not in text and "Fill" in text
