"""The shape of results."""

import dataclasses
import json
import pickle

import numpy as np
import pandas as pd
import pytest
from support import dated, every_test, quick, rough_walk, walk, words

import volroot as vr

S = dated(rough_walk())


@every_test
def test_results_have_the_common_shape(test):
    result = quick(test(S, trend="ct"))
    table = result.table
    assert list(table.columns) == ["statistic", "pvalue", "1%", "5%", "10%"]
    assert list(table.index) == list(test.tails)
    headline = [result.statistic, result.pvalue, *result.critical_values.values()]
    assert table.iloc[0].tolist() == headline
    for name in ("detrended", "volatility", "variance_profile"):
        assert getattr(result, name).index.equals(S.index)
    assert result.resid.index.equals(S.index[-len(result.resid) :])
    assert json.loads(json.dumps(result.to_dict()))["pvalue"] == result.pvalue
    assert len(repr(result)) < 120
    assert len(result.plot().axes) == 4


@every_test
def test_results_pickle_and_cannot_be_changed(test):
    result = quick(test(S))
    assert str(pickle.loads(pickle.dumps(result)).summary()) == str(result.summary())
    with pytest.raises(dataclasses.FrozenInstanceError):
        result.pvalue = 0.0
    before, detrended = result.table, result.detrended.copy()
    result.critical_values["5%"] = 0
    for changeable in (result.null_distribution, result.detrended, result.table):
        if changeable is not None:
            changeable[:] = 0
    pd.testing.assert_frame_equal(result.table, before)
    pd.testing.assert_series_equal(result.detrended, detrended)


def test_extreme_pvalues_are_bounds():
    noise = np.diff(walk(500))
    drawn = vr.ADFTest(noise, lags=0).fit(rng=0)
    assert drawn.pvalue == 1 / 2000
    assert "p < 0.0005" in words(drawn.summary())
    for test in (vr.ADFTest, vr.MTest):
        result = test(noise, lags=0).fit(method="asymptotic")
        assert result.pvalue > 0
        assert "p < 0.000" in repr(result)
        assert (result.null_distribution, result.seed, result.pvalue_se) == (
            None,
            None,
            0,
        )


def test_the_regression_says_that_its_trend_is_no_slope():
    fit = quick(vr.LikelihoodRatioTest(walk() + np.arange(200), trend="ct")).regression
    assert "not the level or the slope of the series" in words(fit.summary())
    assert "detrended" in fit.model.endog_names
