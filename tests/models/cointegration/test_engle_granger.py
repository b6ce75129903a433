"""The residual tests against statsmodels and arch, and their input."""

import numpy as np
import pandas as pd
import pytest
from arch.data import crude
from arch.unitroot.cointegration import engle_granger, phillips_ouliaris
from numpy.testing import assert_allclose
from support import dated, macro, quick, walk, words

import volroot as vr

OIL = np.log(crude.load())


@pytest.mark.parametrize("trend", ["n", "c", "ct", "ctt"])
@pytest.mark.parametrize("lags", [0, 3])
def test_the_statistics_and_the_vector_equal_arch(trend, lags):
    data = macro()
    y, x = data["tbilrate"], data[["infl", "unemp"]]
    ours, theirs = (
        quick(vr.EngleGrangerTest(y, x, trend=trend, lags=lags)),
        engle_granger(y, x, trend, lags=lags),
    )
    zt = phillips_ouliaris(y, x, trend, bandwidth=lags).stat
    assert_allclose(ours.table["statistic"], [theirs.stat, zt])
    assert_allclose(ours.spreads["tbilrate"], theirs.resid, atol=1e-8)
    assert_allclose(ours.vectors.iloc[:3, 0], theirs.cointegrating_vector.iloc[:3])


def test_the_order_matters_and_the_summary_says_so():
    one, other = (
        quick(vr.EngleGrangerTest.from_formula(f, OIL, lags=1))
        for f in ("WTI ~ Brent", "Brent ~ WTI")
    )
    assert_allclose([one.statistic, other.statistic], [-5.494305, -5.459033], atol=1e-6)
    assert "depend on WTI being the series on the left" in words(one.summary())
    assert "WTI = 0.907 Brent + 0.349 + spread" in words(one.summary())
    assert 3 < one.half_life < 8 and len(one.plot().axes) == 3


def test_units_and_terms_change_nothing():
    step = np.arange(len(OIL)) > 280
    expected = quick(
        vr.EngleGrangerTest(OIL["WTI"], OIL["Brent"], trend="ct", exog=step)
    )
    y, x = 1e80 * (OIL["WTI"] + 9 * step), np.arange(len(OIL)) - OIL["Brent"].to_numpy()
    assert_allclose(
        quick(vr.EngleGrangerTest(y, x, trend="ct", exog=step)).table,
        expected.table,
        rtol=1e-6,
    )


def test_mismatched_dates_are_never_passed_over():
    y, x = dated(walk()), dated(walk(seed=1)).rename("x")
    with pytest.warns(vr.VolrootWarning, match="share 190"):
        assert vr.EngleGrangerTest(y, x.iloc[10:]).endog.equals(
            pd.concat([y, x], axis=1).iloc[10:]
        )
    for other in (x.shift(1, "D"), x.to_period(), x.reset_index(drop=True)):
        with pytest.raises(vr.DataError, match="no date in common"):
            vr.EngleGrangerTest(y, other)
    with pytest.raises(vr.DataError, match="200 rows, and regressors 199"):
        vr.EngleGrangerTest(y, x.to_numpy()[1:])


def test_a_stationary_left_side_is_pointed_out():
    result = quick(vr.EngleGrangerTest(np.diff(walk(201)), walk(seed=1)))
    assert "y seems to be stationary on its own" in words(result.summary())


def test_a_unit_root_test_given_a_wandering_term_names_this_class():
    with pytest.warns(vr.VolrootWarning, match="'Brent' wanders.*EngleGrangerTest"):
        result = quick(vr.ADFTest.from_formula("WTI ~ Brent", OIL))
    assert "EngleGrangerTest" in words(result.summary())
    time = np.arange(1.0, 201)
    fixed = [
        np.sqrt(time),
        np.sin(time / 9),
        np.cos((time + 2 * (time // 5)) / 58),  # a yearly wave on weekdays
        time % 12,
        np.diff(walk(201, 2)),
        time > 50,
    ]
    assert "wanders" not in words(
        quick(vr.ADFTest(walk(), exog=np.transpose(fixed))).summary()
    )
