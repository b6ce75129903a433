import literal
import numpy as np
import pytest
from numpy.testing import assert_allclose
from support import assert_same, dated, hard_series, quick, rough_walk, walk

import volroot as vr
from volroot.components.lags import LagRule
from volroot.numerics.smoothing import best_window
from volroot.numerics.terms import build_terms
from volroot.simulation.design import Design
from volroot.simulation.volatility import Shift, Stochastic

Y = rough_walk()
STEP = np.arange(120) > 70
KERNELS = {
    "exponential": lambda x: np.exp(-5 * x),
    "gaussian": lambda x: np.exp(-5 * x**2) * (x < 1),
    "flat": lambda x: 1.0 * (x < 1),
}


@pytest.mark.parametrize(("trend", "cbar"), [("c", 7), ("ct", 13.5), ("ctt", 13.5)])
def test_detrenders(trend, cbar):
    z, sigma = np.c_[literal.polynomial(120, trend), STEP], np.linspace(1, 4, 120)
    sigma[0] = sigma[1]
    expected = {
        vr.OLSDetrender(): literal.ols(Y, z)[1],
        vr.GLSDetrender(): literal.gls(Y, z, 1 - cbar / 120),
        vr.GLSDetrender(4, volatility=sigma): literal.gls(Y, z, 1 - 4 / 120, sigma),
        vr.IteratedDetrender(): literal.iterated(Y, z),
    }
    for detrender, detrended in expected.items():
        fit = detrender.fit(dated(Y), trend=trend, exog=STEP)
        assert_allclose(fit.detrended, detrended, atol=1e-5)
        assert_allclose(z @ fit.params, fit.fitted, atol=1e-8)


def test_detrending_that_stops_early_warns():
    with pytest.warns(vr.ConvergenceWarning):
        vr.IteratedDetrender(max_iterations=1).fit(Y, trend="ct")


@pytest.mark.parametrize("rule", ["rmaic", "maic", "mbic", "aic", "bic"])
@pytest.mark.parametrize("trend", ["n", "c", "ct"])
def test_lag_choice(rule, trend):
    batch = np.array([rough_walk(150, seed) for seed in range(15)])
    z = literal.polynomial(150, trend)
    expected = [literal.choose_lag(y, z, rule, 13) for y in batch]
    assert LagRule(rule).choose(batch, build_terms(150, trend)).tolist() == expected
    assert len(set(expected)) > 1


@pytest.mark.parametrize("name", ["steep trend", "I(2)", "nearly a cycle"])
def test_lag_choice_on_hard_series_matches_qr(name):
    y, z = hard_series(name, 600, 2), literal.polynomial(600, "c")
    result = vr.ADFTest(y, lags="aic").fit(method="asymptotic")
    assert result.lags == literal.choose_lag(y, z, "aic", 18)


@pytest.mark.parametrize("kernel", ["bartlett", "parzen", "qs"])
@pytest.mark.parametrize("bandwidth", [None, 6.5])
def test_kernel_long_run_variance(kernel, bandwidth):
    u = np.diff(Y)
    fit = vr.KernelLongRunVariance(kernel, bandwidth).fit(u)
    expected = literal.kernel_lrv(u - u.mean(), kernel, bandwidth)
    assert fit.long_run_variance == pytest.approx(expected)


def test_ar_long_run_variance():
    u = np.diff(Y) - np.diff(Y).mean()
    slopes, e = literal.ols(u[2:], np.c_[u[1:-1], u[:-2]])
    expected = np.mean(e**2) / (1 - slopes.sum()) ** 2
    assert vr.ARLongRunVariance(2).fit(u).long_run_variance == pytest.approx(expected)


@pytest.mark.parametrize("residuals", ["restricted", "ar1", "adf"])
def test_variance_profile_inverse_and_transformation(residuals):
    z = literal.polynomial(120, "ct")
    k = literal.choose_lag(Y, z, "rmaic", 12) if residuals == "adf" else 0
    e = literal.null_steps(Y, z)
    if residuals != "restricted":
        e[k:] = literal.adf(Y, k, z)["resid"]
    fit = vr.VarianceProfile(residuals).fit(dated(Y), trend="ct")
    assert_allclose(fit.variance_profile, np.r_[0, np.cumsum(e**2)] / (e @ e))
    assert_allclose(
        fit.inverse(fit.variance_profile), np.linspace(0, 1, 120), atol=1e-9
    )
    assert_allclose(fit.transform(), Y[literal.transformed_index(e**2)])


@pytest.mark.parametrize("kernel", KERNELS)
@pytest.mark.parametrize("sides", [1, 2])
@pytest.mark.parametrize("n", [100, 301, 2500])
def test_kernel_volatility(kernel, sides, n):
    y = rough_walk(n)
    average = literal.one_sided if sides == 1 else literal.two_sided
    expected = np.sqrt(average(np.diff(y) ** 2, 25, KERNELS[kernel]))
    found = vr.KernelVolatility(sides, kernel, 25).fit(dated(y)).volatility
    assert_allclose(found.iloc[1:], expected, rtol=1e-9)
    assert found.index.equals(dated(y).index)


def test_decay_and_unrestricted_residuals():
    fit = vr.KernelVolatility(1, decay=0.9, residuals="unrestricted").fit(Y, trend="n")
    assert fit.window == 47
    expected = literal.one_sided(literal.adf(Y, 0)["resid"] ** 2, 47)
    assert_allclose(fit.volatility.iloc[1:] ** 2, expected)
    assert len(fit.plot().axes) == 2


@pytest.mark.parametrize("criterion", ["likelihood", "least_squares"])
def test_window_minimises_the_leave_one_out_loss(criterion):
    squares = np.diff(Y) ** 2

    def loss(window):
        s2 = literal.two_sided(squares, window, own=False)
        if criterion == "likelihood":
            return np.sum(np.log(s2) + squares / s2)
        return np.sum((squares - s2) ** 2)

    grid = np.rint(np.geomspace(5, 119, 11))
    assert vr.KernelVolatility(criterion=criterion).fit(Y).window == min(grid, key=loss)


def test_long_samples_keep_a_break_sharp_and_leave_rough_paths_alone():
    def sigma(model, breaks):
        y = Design(volatility=model).simulate(1000, rng=0)
        return vr.KernelVolatility(breaks=breaks).fit(y).volatility.to_numpy()

    fall, rough = Shift(5, 1, 0.1), Stochastic(10, 10, seed=5)
    just_after = slice(106, 116)
    assert_allclose(sigma(fall, True)[just_after], 1, atol=3.5 / np.sqrt(2 * 200))
    assert sigma(fall, False)[just_after].mean() > 1.5
    assert_allclose(sigma(rough, True), sigma(rough, False))


def test_component_objects_equal_their_shorthands():
    objects = {
        "detrend": vr.GLSDetrender(),
        "lrv": vr.ARLongRunVariance("bic"),
        "profile": vr.VarianceProfile("ar1"),
    }
    expected = quick(vr.TimeTransformedMTest(Y, lags="bic", profile="ar1"))
    assert_same(quick(vr.TimeTransformedMTest(Y, **objects)), expected)


def test_custom_components_reach_the_statistic():
    class FirstValue(vr.Detrender):
        anchored = True

        def coefficients(self, y, terms):
            return y[..., :1] / terms.basis[..., 0]

    class Level(vr.VolatilityFilter):
        def variance(self, squares):
            return np.broadcast_to(squares.mean(-1, keepdims=True), squares.shape)

    y = walk()
    custom = vr.ADFTest(y, lags=1, detrend=FirstValue())
    assert_same(quick(custom), quick(vr.ADFTest(y - y[0], trend="n", lags=1)))
    with pytest.raises(vr.OptionError, match="bootstrap"):
        custom.fit(method="asymptotic")
    untransformed = quick(vr.TimeTransformedMTest(y, profile=Level()))
    assert_same(untransformed, quick(vr.MTest(y)))


@pytest.mark.parametrize("length", [200, 400])
def test_a_fit_searches_for_its_window_once_per_candidate(length, monkeypatch):
    y, searched = Design(volatility=Shift(5, 1, 0.3)).simulate(length, rng=0), []

    def counted(*arguments):
        searched.append(arguments)
        return best_window(*arguments)

    monkeypatch.setattr("volroot.components.volatility.best_window", counted)
    vr.AdaptiveTest(y).fit(n_resamples=99, rng=0)
    # From 300 points on, the squares are also tried with a break divided out.
    assert len(searched) == 1 + (length >= 300)
