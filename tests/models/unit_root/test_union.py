"""Unions of tests."""

import functools

import numpy as np
import pytest
from numpy.testing import assert_allclose
from scipy import stats
from support import (
    quick,
    rough_walk,
)

import volroot as vr

Y = rough_walk()


def normal_scores(values):
    point, inner = np.quantile(values, [0.05, 0.2])
    nudge = np.arctan((values - point) / (inner - point)) / 4
    return stats.norm.ppf((stats.rankdata(values, "max") - 0.5 + nudge) / len(values))


def test_union_is_the_minimum_of_its_tests_on_shared_draws():
    parts = [vr.ADFTest(Y, trend="n"), vr.FractionalVarianceRatioTest(Y, trend="ct")]
    scaled = []
    for sign, part in zip((1, -1), map(quick, parts), strict=True):
        values = sign * np.r_[part.statistic, part.null_distribution]
        scaled.append(normal_scores(values))
    union = quick(vr.UnionTest(Y, tests=parts))
    assert_allclose(
        np.r_[union.statistic, union.null_distribution], np.min(scaled, axis=0)
    )
    assert union.components["pvalue"].tolist() == [quick(part).pvalue for part in parts]


def test_union_takes_classes_options_and_labels():
    tests = {"a": vr.MTest, "b": (vr.ADFTest, {"lags": 1})}
    tests["c"] = functools.partial(vr.ADFTest, trend="ct")
    found = quick(vr.UnionTest(Y, tests=tests)).components["statistic"]
    assert found["b"] == pytest.approx(quick(vr.ADFTest(Y, lags=1)).statistic)
    assert found["c"] == pytest.approx(quick(vr.ADFTest(Y, trend="ct")).statistic)
    for bad in ([vr.ADFTest(Y[1:])], [vr.StationaryVolatilityTest], ["adf"], []):
        with pytest.raises(vr.OptionError):
            vr.UnionTest(Y, tests=bad)
