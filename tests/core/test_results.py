"""The shape of results."""

import dataclasses
import json
import pickle

import numpy as np
import pandas as pd
import pytest
from support import (
    SERIES_TESTS,
    build,
    dated,
    every_test,
    quick,
    rough_walk,
    walk,
    words,
)

import volroot as vr

S = dated(rough_walk())
# A sequential test has a row for each number of breaks or of relations.
STEPS = {vr.MeanBreakTest: [0], vr.JohansenTest: [0, 1]}
PLOTS = {vr.MeanBreakTest: 2, vr.JohansenTest: 2, vr.GrangerCausalityTest: 2}
PLOTS |= {vr.EngleGrangerTest: 3, vr.PanelUnitRootTest: 3, vr.ErrorCorrectionTest: 3}


@every_test
def test_results_have_the_common_shape(test):
    built = build(test, S, trend="ct")
    result = quick(built)
    table = result.table
    own = ["ratio", "z"] if test is vr.LoMacKinlayTest else []
    assert list(table.columns) == ["statistic", "pvalue", "1%", "5%", "10%", *own]
    assert list(table.index) == STEPS.get(test, list(built.tails))
    headline = [result.statistic, result.pvalue, *result.critical_values.values()]
    assert table.iloc[0, :5].tolist() == headline
    assert json.loads(json.dumps(result.to_dict()))["pvalue"] == result.pvalue
    assert len(repr(result)) < 120
    axes = result.plot().axes
    assert len(axes) == PLOTS.get(test, 4)
    if test in SERIES_TESTS:
        for name in ("detrended", "volatility", "variance_profile"):
            assert getattr(result, name).index.equals(S.index)
        assert result.resid.index.equals(S.index[-len(result.resid) :])


@every_test
def test_results_pickle_and_cannot_be_changed(test):
    result = quick(build(test, S))
    assert str(pickle.loads(pickle.dumps(result)).summary()) == str(result.summary())
    with pytest.raises(dataclasses.FrozenInstanceError):
        result.pvalue = 0.0
    series = "detrended" if hasattr(result, "detrended") else "endog"
    before, values = result.table, getattr(result, series).copy()
    result.critical_values["5%"] = 0
    for changeable in (result.null_distribution, getattr(result, series), result.table):
        if changeable is not None:
            changeable[:] = 0
    pd.testing.assert_frame_equal(result.table, before)
    assert getattr(result, series).equals(values)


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
