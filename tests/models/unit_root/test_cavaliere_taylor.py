"""ADFTest, MTest, TimeTransformedMTest and StationaryVolatilityTest."""

import literal
import numpy as np
import pytest
from arch.unitroot import DFGLS
from arch.unitroot.unitroot import mackinnoncrit
from numpy.testing import assert_allclose
from statsmodels.tsa.stattools import adfuller
from support import macro, margin, quick, rough_walk, shared

import volroot as vr

Y = rough_walk()
DATA = macro()
RAMP = np.maximum(np.arange(120) - 70, 0)
CASES = [("n", None, 7), ("c", None, 7), ("ct", None, 13.5), ("c", RAMP, 13.5)]
cases = pytest.mark.parametrize(("trend", "exog", "cbar"), CASES)
detrenders = pytest.mark.parametrize("detrend", ["ols", "gls"])


def terms(trend, exog):
    z = literal.polynomial(120, trend)
    return z if exog is None else np.c_[z, exog]


def assert_statistics(result, expected):
    found = result.table["statistic"]
    assert_allclose(found, [expected[name] for name in found.index], rtol=1e-8)


@pytest.mark.filterwarnings("ignore::FutureWarning")
@pytest.mark.parametrize("trend", ["n", "c", "ct", "ctt"])
@pytest.mark.parametrize("lags", [0, 1, 7])
def test_adf_equals_statsmodels(trend, lags):
    statistic, pvalue, _, rows, *_ = adfuller(DATA["infl"], lags, trend, None)
    result = vr.ADFTest(DATA["infl"], trend=trend, lags=lags).fit(method="asymptotic")
    assert (result.statistic, result.pvalue) == pytest.approx((statistic, pvalue))
    assert result.regression.tvalues["level.L1"] == pytest.approx(statistic)
    assert result.regression.nobs == rows
    assert_allclose(result.resid, result.regression.resid, atol=1e-8)


@pytest.mark.parametrize("trend", ["c", "ct"])
@pytest.mark.parametrize("lags", [0, 4])
def test_gls_adf_equals_arch(trend, lags):
    test = vr.ADFTest(DATA["unemp"], trend=trend, lags=lags, detrend="gls")
    assert quick(test).statistic == pytest.approx(
        DFGLS(DATA["unemp"], lags, trend).stat
    )


@pytest.mark.parametrize(
    ("series", "trend", "lags", "expected"),
    [
        (DATA["unemp"], "c", 1, [-3.4937, -27.359, 0.12770, 1.5532]),
        (np.log(DATA["realgdp"]), "ct", 2, [-1.5892, -6.9738, 0.22788, 13.462]),
    ],
)
def test_m_statistics_meet_tsecon(series, trend, lags, expected):
    # tsecon 0.6.0 takes T = n where we take n - 1.
    found = quick(vr.MTest(series, trend=trend, lags=lags)).table["statistic"]
    assert_allclose(found, expected, rtol=0.015)


def test_table_meets_ng_and_perron_with_a_constant():
    # With a trend their points have a tail probability of 4.2%, by our table and
    # by arch's alike; see the next test.
    nulls = vr.MTest(Y).fit(method="asymptotic")._distributions
    for null, point in zip(nulls.values(), [-1.98, -8.1, 0.233, 3.17], strict=True):
        assert null.pvalue(point) == pytest.approx(0.05, abs=margin(0.05, 20_000))


@pytest.mark.parametrize("trend", ["c", "ct"])
def test_gls_tables_meet_the_response_surface_of_arch(trend):
    # MZt and the GLS t ratio share one limit.
    points = mackinnoncrit(regression=trend, dist_type="dfgls")
    for test in (vr.MTest, vr.ADFTest):
        null = test(Y, trend=trend, detrend="gls").fit(method="asymptotic").distribution
        for level, point in zip([0.01, 0.05, 0.10], points, strict=True):
            assert null.pvalue(point) == pytest.approx(
                level, abs=margin(level, 200_000)
            )


@cases
@detrenders
def test_adf_and_m_are_literal(trend, exog, cbar, detrend):
    z, options = terms(trend, exog), {"trend": trend, "exog": exog, "detrend": detrend}
    x = literal.detrend(Y, z, detrend, cbar)
    adf = literal.adf(x, 3, z if detrend == "ols" else None)
    assert_statistics(quick(vr.ADFTest(Y, lags=3, **options)), adf)
    expected = literal.m_statistics(x, adf["lrv"], detrend == "ols" and trend != "n")
    end = (cbar if cbar == 7 else 1 + cbar) * x[-1] ** 2 / 119
    expected["MPT"] = (cbar**2 * np.sum(x[:-1] ** 2) / 119**2 + end) / adf["lrv"]
    assert_statistics(quick(vr.MTest(Y, lags=3, **options)), expected)


def test_m_with_kernel_variance_is_literal():
    x = literal.detrend(Y, terms("c", None), "gls", 7)
    s2 = literal.kernel_lrv(literal.adf(x, 0)["resid"], "qs")
    result = quick(vr.MTest(Y, lrv="qs"))
    assert result.statistic == pytest.approx(literal.m_statistics(x, s2, False)["MZt"])


@cases
@detrenders
@pytest.mark.parametrize("profile", ["restricted", "ar1"])
def test_time_transformed_is_literal(trend, exog, cbar, detrend, profile):
    z = terms(trend, exog)
    e = literal.null_steps(Y, z)
    if profile == "ar1":
        e = literal.adf(literal.ols(Y, z)[1], 0, z)["resid"]
    dates = literal.transformed_index(e**2)
    x = literal.detrend(Y, z, detrend, cbar)
    s2 = literal.adf(x, 2, z if detrend == "ols" else None)["lrv"]
    resampled = literal.detrend(Y[dates], z[dates], detrend, cbar)
    expected = literal.m_statistics(resampled, s2, detrend == "ols" and trend != "n")
    options = {"trend": trend, "exog": exog, "detrend": detrend, "profile": profile}
    assert_statistics(quick(vr.TimeTransformedMTest(Y, lags=2, **options)), expected)


def test_limit_that_depends_on_the_profile_is_refused():
    with pytest.raises(vr.OptionError, match=r"bootstrap.*simulation"):
        vr.TimeTransformedMTest(Y, trend="ct").fit(method="asymptotic")


def test_table_11_on_the_later_vintage():
    """The figures are those of an independent implementation on the same file."""
    y = shared("unemp_men20_bls_1950_1999.csv").iloc[:, 0]
    options = {"lags": "maic", "detrend": "ols", "statistic": "MZa"}
    found = [
        quick(test(series, trend=trend, **options))
        for test in (vr.MTest, vr.TimeTransformedMTest)
        for series, trend in ((y - y.iloc[0], "n"), (y, "c"))
    ]
    assert [result.lags for result in found] == [12] * 4
    assert_allclose(
        [r.statistic for r in found], [-9.17, -14.7, -11.02, -14.97], atol=0.01
    )
    volatility = vr.StationaryVolatilityTest(y).fit().table["statistic"]
    assert_allclose(volatility, [3.09, 0.56, 1.52, 1.56], atol=0.01)
