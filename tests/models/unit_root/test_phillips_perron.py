"""The Phillips-Perron test."""

import numpy as np
import pytest
from arch.unitroot import PhillipsPerron
from numpy.testing import assert_allclose
from support import macro, quick

import volroot as vr

GDP = np.log(macro()["realgdp"])


@pytest.mark.parametrize("lags", [None, 0, 3])
@pytest.mark.parametrize("trend", ["n", "c", "ct"])
@pytest.mark.parametrize("y", [GDP, macro()["infl"]], ids=["gdp", "infl"])
def test_equals_arch(y, trend, lags):
    table = (
        vr.PhillipsPerronTest(y, trend=trend, lags=lags).fit(method="asymptotic").table
    )
    t, rho = (PhillipsPerron(y, lags, trend, kind) for kind in ("tau", "rho"))
    assert_allclose(table["statistic"], [t.stat, rho.stat])
    # arch has its own response surface, where we use MacKinnon's.
    assert table.loc["t", "pvalue"] == pytest.approx(t.pvalue, abs=5e-3)


def test_outside_values():
    found = quick(vr.PhillipsPerronTest(GDP, trend="ct")).table["statistic"]
    assert_allclose(found, [-1.661560, -7.191339], atol=1e-6)


def test_a_criterion_is_no_bandwidth():
    with pytest.raises(vr.OptionError, match="lags must be an integer"):
        vr.PhillipsPerronTest(GDP, lags="aic")
