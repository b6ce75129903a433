"""Distaso's tests, and the stochastic unit root tests."""

import literal
import numpy as np
import pytest
from numpy.testing import assert_allclose
from scipy import optimize
from support import left_to_ci, margin, quick, rough_walk, shared

import volroot as vr
from volroot import simulation as sim

Y = rough_walk()
RANDOM_ROOT = sim.Design(omega2=0.02).simulate(119, rng=3) + 2


def quasi_ml(x, r):
    """Return h at the maximum, by a fine grid and a bounded search."""

    def variance(log_ratio):
        relative = 1 + np.exp(log_ratio) * x**2
        return relative * np.mean(r**2 / relative)

    def loss(log_ratio):
        return np.log(variance(log_ratio)).sum()

    best = min(np.linspace(-30, 5, 400), key=loss)
    options = {"bounds": (best - 0.1, best + 0.1), "options": {"xatol": 1e-9}}
    return variance(optimize.minimize_scalar(loss, method="bounded", **options).x)


def distaso(u, correction, hessian, k):
    x, d = u[:-1], np.diff(u)
    e = literal.ols(d, x)[1]

    def w(r):
        s2 = np.mean(r**2)
        score, v = np.sum(x**2 * (r**2 - s2)), r**2 - s2
        spread = (
            2 * s2**2 if correction == "none" else literal.kernel_lrv(v, "bartlett")
        )
        if not hessian:
            return score**2 / (spread * np.sum(x**4))
        information = np.sum(x**4 * (2 * r**2 - s2)) / s2
        return score * abs(score) / (spread * information) if information > 0 else 0

    if correction == "none":
        h = quasi_ml(x, d)
        joint = min(x @ d, 0) ** 2 / (np.mean(d**2) * (x @ x)) + max(w(d), 0)
        return joint, np.sum(x * d / h) / np.sqrt(np.sum(x**2 / h)), w(e)
    if correction == "kernel":
        s2 = literal.kernel_lrv(e, "bartlett")
        rho = (x @ d - len(d) * (s2 - np.mean(e**2)) / 2) / np.sqrt(s2 * (x @ x))
        return min(rho, 0) ** 2 + max(w(d), 0), rho, w(e)
    d, rows = literal.adf_rows(u, k)
    x, past = rows[:, 0], rows[:, 1:]
    e = literal.ols(d, rows)[1]
    v = literal.ols((e - e.mean()) ** 2, np.c_[np.ones(len(e)), e])[1]
    omega2 = np.sqrt(len(e)) * np.corrcoef(x**2, v)[0, 1]

    def rho(s):
        r, xp = (literal.ols(c / s, past / s[:, None])[1] for c in (d, x))
        return xp @ r / np.sqrt(np.mean(r**2) * (xp @ xp))

    weighted = rho(np.sqrt(quasi_ml(x, literal.ols(d, past)[1])))
    return min(rho(np.ones(len(e))), 0) ** 2 + max(omega2, 0) ** 2, weighted, omega2


@pytest.mark.parametrize("y", [Y, RANDOM_ROOT], ids=["break", "random root"])
@pytest.mark.parametrize("trend", ["n", "c", "ct"])
@pytest.mark.parametrize(
    ("correction", "information"),
    [(c, "expected") for c in ("none", "kernel", "lags")]
    + [(c, "hessian") for c in ("none", "kernel")],
)
def test_random_coefficient_is_literal(y, trend, correction, information):
    u = literal.iterated(y, literal.polynomial(120, trend))
    options = {"correction": correction, "information": information, "lags": 2}
    found = quick(vr.RandomCoefficientTest(y, trend=trend, **options)).table[
        "statistic"
    ]
    expected = distaso(u, correction, information == "hessian", 2)
    assert_allclose(found, expected, rtol=1e-5, atol=1e-6)


def test_estimates_maximise_the_likelihood():
    y = sim.Design(root=0.6, omega2=0.2).simulate(1500, rng=0)
    result = quick(vr.RandomCoefficientTest(y, trend="n", correction="none"))

    def loss(theta):
        h = theta[1] * y[:-1] ** 2 + theta[2]
        return np.sum(np.log(h) + (y[1:] - theta[0] * y[:-1]) ** 2 / h)

    options = {"method": "Nelder-Mead", "options": {"xatol": 1e-8, "fatol": 1e-10}}
    best = optimize.minimize(loss, [0.6, 0.2, 1], **options).x
    assert_allclose(result.params, best, rtol=1e-5)
    assert result.suggestion() == "a stationary series with a random root"


@left_to_ci
def test_standard_errors_match_the_sampling_spread():
    design = sim.Design(root=0.5, omega2=0.15, deterministic=(3, 0.1), start=0)
    fits = [
        quick(vr.RandomCoefficientTest(y, trend="ct", correction="none"))
        for y in design.simulate(600, 120, rng=0)
    ]
    spread = np.std([fit.params for fit in fits], axis=0)
    typical = np.sqrt(np.nanmean([fit.bse**2 for fit in fits], axis=0))
    assert_allclose(typical, spread, rtol=3.5 / np.sqrt(2 * 120))


def test_gdp_example():
    gdp = np.log(shared("gdp_chained2000_1947_2003.csv"))
    result = vr.RandomCoefficientTest(gdp, trend="ct", correction="none").fit(rng=0)
    assert_allclose(result.params.iloc[:3], [7.35208, 0.008554, 0.98242], rtol=1e-4)
    assert_allclose(
        result.table["statistic"], [1.909536, -1.372598, 0.081755], atol=1e-6
    )
    assert result.bse.isna().tolist() == [True, True, True, True, False]
    assert "suggest an exact unit root" in " ".join(str(result.summary()).split())


@pytest.mark.filterwarnings("ignore::volroot.VolrootWarning")
@pytest.mark.parametrize("correction", ["none", "kernel", "lags"])
@pytest.mark.parametrize("trend", ["n", "c", "ct"])
@pytest.mark.parametrize(
    "design", [sim.Design(root=1.3), sim.Design(root=1.4, omega2=0.3)]
)
def test_explosive_samples_do_not_overflow(correction, trend, design):
    y = design.simulate(1000, rng=0)
    assert np.abs(y).max() > 1e80
    result = quick(vr.RandomCoefficientTest(y, trend=trend, correction=correction))
    assert np.isfinite(result.table[["statistic", "pvalue"]].to_numpy()).all()


def test_failure_to_converge_is_reported():
    test = vr.RandomCoefficientTest(
        Y, trend="ct", detrend=vr.IteratedDetrender(1e-10, 2)
    )
    with pytest.warns(vr.ConvergenceWarning):
        result = quick(test)
    assert not result.converged
    assert "did not converge" in str(result.summary())


def test_subsampling_draws_are_the_statistics_of_blocks():
    options = {"trend": "ct", "correction": "none"}
    result = vr.RandomCoefficientTest(Y, **options).fit(
        method="subsampling", block_size=40
    )
    assert len(result.null_distribution) == 81
    for start in (0, 33, 80):
        block = quick(vr.RandomCoefficientTest(Y[start : start + 40], **options))
        assert result.null_distribution[start] == pytest.approx(
            block.statistic, rel=1e-5
        )
    assert "break in variance" in " ".join(str(result.summary()).split())


@pytest.mark.parametrize(
    ("statistic", "trend", "design", "point"),
    [
        ("omega2", "n", sim.Design(root=0.9), 2.092),
        ("omega2", "ct", sim.Design(), 1.936),
        ("rho", "n", sim.Design(omega2=0.05), -1.808),
        ("rho", "ct", sim.Design(omega2=0.01), -3.435),
        ("joint", "n", sim.Design(), 4.769),
        ("joint", "ct", sim.Design(), 10.565),
    ],
)
def test_five_per_cent_points_of_tables_1_to_5(statistic, trend, design, point):
    y = design.simulate(100, 5000, rng=0)[:, 1:]
    test = vr.RandomCoefficientTest.template(
        100, trend=trend, correction="none", variances=(design.omega2, 1)
    )
    values = test.evaluate(y).statistics[statistic]
    rate = np.mean(values < point if statistic == "rho" else values > point)
    assert rate == pytest.approx(0.05, abs=margin(0.05, 5000, 100_000))


def test_stochastic_unit_root_is_literal():
    def m(x, r):
        excess = r**2 - np.mean(r**2)
        return x**2 @ excess / (len(r) ** 1.5 * np.mean(r**2) * excess.std())

    d = np.diff(Y)
    r = literal.ols(d, literal.polynomial(119, "ct"))[1]
    expected = [m(np.r_[0, r.cumsum()[:-1]], r), m(Y[:-1], d)]
    found = quick(vr.StochasticUnitRootTest(Y, trend="n", lags=0)).table["statistic"]
    assert_allclose(found, expected)
    r = literal.ols(d[1:], np.c_[literal.polynomial(118, "ct"), d[:-1]])[1]
    lagged = quick(vr.StochasticUnitRootTest(Y, lags=1))
    assert lagged.statistic == pytest.approx(m(np.r_[0, r.cumsum()[:-1]], r))


def test_stochastic_unit_root_power_of_table_6():
    test = sim.Procedure(vr.StochasticUnitRootTest, trend="n", lags=0)
    null, random = (
        sim.simulate_statistics(
            test, sim.Design(omega2=w), 100, n_replications=n, rng=n
        )
        for w, n in ((0, 50_000), (0.01, 2000))
    )
    power = (random > null.quantile(0.95)).mean()
    assert_allclose(power, [0.213, 0.354], atol=margin(0.354, 2000))
