"""The calls that the manual labels "as published", against the papers' own formulas."""

import math
from unittest import mock

import literal
import numpy as np
import pytest
from numpy.testing import assert_allclose
from support import macro, walk

import volroot as vr

DATA = macro()
BILL_RATE, OUTPUT = DATA["tbilrate"].to_numpy(), np.log(DATA["realgdp"].to_numpy())


def simulated(test):
    """Return a fit by simulation, and the Gaussian noise behind its draws."""
    null_draws, chunks = type(test).null_draws, []

    def recording(self, trial):
        replicate = null_draws(self, trial)
        return lambda noise: chunks.append(noise.copy()) or replicate(noise)

    with mock.patch.object(type(test), "null_draws", recording):
        return test.fit(method="simulation", n_resamples=99, rng=0), np.vstack(chunks)


@pytest.mark.parametrize("profile", ["restricted", "ar1"])
def test_cavaliere_and_taylors_equation_17(profile):
    y, length = DATA["unemp"].to_numpy(), len(DATA) - 1
    ones = literal.polynomial(len(y), "c")
    k = literal.choose_lag(y, ones, "maic", int(12 * (length / 100) ** 0.25))
    # Whole tenths of a point keep the ties in the profile exact.
    shocks = np.rint(10 * np.diff(y))
    if profile == "ar1":
        shocks = literal.adf(y, 0, ones)["resid"]
    x = y[literal.transformed_index(shocks**2)]
    expected = literal.m_statistics(x - x.mean(), literal.adf(y, k, ones)["lrv"], True)
    test = vr.TimeTransformedMTest(y, detrend="ols", lags="maic", profile=profile)
    found = test.fit(method="asymptotic")
    assert found.lags == k
    assert dict(found.statistics) == pytest.approx(expected)


def test_cavaliere_and_taylors_theorem_6():
    z = literal.polynomial(len(OUTPUT), "ct")
    dates = literal.transformed_index(literal.null_steps(OUTPUT, z) ** 2)

    def mzt(x, variance):
        return literal.m_statistics(literal.ols(x, z[dates])[1], variance, True)["MZt"]

    test = vr.TimeTransformedMTest(OUTPUT, trend="ct", detrend="ols", lags="maic")
    found, noise = simulated(test)
    variance = literal.adf(OUTPUT, literal.choose_lag(OUTPUT, z, "maic", 14), z)["lrv"]
    assert found.statistic == pytest.approx(mzt(OUTPUT[dates], variance))
    draws = [mzt(np.r_[0, np.cumsum(e)], 1) for e in noise]
    assert_allclose(np.sort(found.null_distribution), np.sort(draws))


@pytest.mark.parametrize(("y", "trend"), [(OUTPUT, "ct"), (BILL_RATE, "c")])
def test_cavaliere_and_taylors_theorem_4(y, trend):
    squares = literal.null_steps(y, literal.polynomial(len(y), trend)) ** 2
    length, v = len(squares), squares - squares.mean()

    def autoregression(k, first):
        past = [[v[t - j] for j in range(1, k + 1)] for t in range(first, length)]
        slopes, e = literal.ols(v[first:], past)
        return np.mean(e**2), slopes.sum()

    most = int(12 * (length / 100) ** 0.25)
    penalty = math.log(length - most) / (length - most)
    bic = [math.log(autoregression(k, most)[0]) + k * penalty for k in range(most + 1)]
    k = int(np.argmin(bic))
    variance, total = autoregression(k, k)
    s = np.arange(1, length) / length
    w = np.cumsum(squares)[:-1] / squares.sum() - s
    w *= math.sqrt(length / variance) * (1 - total) * squares.mean()
    expected = {
        "AD": np.sum(w**2 / (s * (1 - s))) / length,
        "CVM": np.sum(w**2) / length,
        "KS": np.abs(w).max(),
        "R": max(w.max(), 0) - min(w.min(), 0),
    }
    found = vr.StationaryVolatilityTest(y, trend=trend).fit().statistics
    assert dict(found) == pytest.approx(expected)


def test_boswijks_t_statistic_and_its_simulation():
    x = BILL_RATE - BILL_RATE[0]
    sigma = np.sqrt(literal.one_sided(np.diff(x) ** 2, 97))  # 0.95 = exp(-5 / 97)

    def t_statistic(x):
        level, shock = x[:-1] / sigma, np.diff(x) / sigma
        return level @ shock / math.sqrt(level @ level)

    # This series has runs of equal changes, which the kernel would otherwise raise.
    path = np.sqrt(vr.KernelVolatility(sides=1, decay=0.95).variance(np.diff(x) ** 2))
    test = vr.AdaptiveTest(x, trend="n", lags=0, statistic="t", volatility=path)
    found, noise = simulated(test)
    assert found.statistic == pytest.approx(t_statistic(x))
    draws = [t_statistic(np.r_[0, np.cumsum(sigma * e)]) for e in noise]
    assert_allclose(np.sort(found.null_distribution), np.sort(draws))


def test_eroglu_and_yigits_ratio_and_its_simulation():
    y = DATA["realint"].to_numpy()[1:]
    n, d = len(y), 0.1
    pi = [
        math.exp(math.lgamma(k + d) - math.lgamma(d) - math.lgamma(k + 1))
        for k in range(n)
    ]

    def tau(y):
        x = y - y.mean()
        summed = np.convolve(pi, x)[:n]
        return n ** (2 * d) * (x @ x) / (summed @ summed)

    # Whole hundredths of a point keep the rounding down exact.
    sums = np.cumsum(np.rint(100 * np.diff(y)).astype(int) ** 2)
    dates = np.r_[0, (n - 1) * sums // sums[-1]]
    found, noise = simulated(vr.FractionalVarianceRatioTest(y, walk="indexed"))
    assert found.statistic == pytest.approx(tau(y))
    draws = [tau(np.r_[0, np.cumsum(e)][dates]) for e in noise]
    assert_allclose(np.sort(found.null_distribution), np.sort(draws))


def printed(u):
    """Return Distaso's (14) and (12), and the score and Hessian terms of (14)."""
    x, d = u[:-1], np.diff(u)

    def parts(r):
        s2 = np.mean(r**2)
        score = sum(a**2 * (b**2 - s2) for a, b in zip(x, r, strict=True))
        return score, 2 * s2 * (2 * np.sum(x**4 * r**2) - s2 * np.sum(x**4))

    score, hessian = parts(d)
    joint = (x @ d < 0) * (x @ d) ** 2 / (np.mean(d**2) * (x @ x)) + score**2 / hessian
    free_score, free_hessian = parts(literal.ols(u[1:], x)[1])
    return joint, free_score**2 / free_hessian, score, hessian


PRINTED = {"correction": "none", "information": "printed"}


def test_distasos_equations_12_and_14():
    u = literal.iterated(OUTPUT, literal.polynomial(len(OUTPUT), "ct"))
    test = vr.RandomCoefficientTest(OUTPUT, trend="ct", **PRINTED)
    found = simulated(test)[0].statistics
    assert_allclose([found["joint"], found["omega2"]], printed(u)[:2], rtol=1e-5)


def test_distasos_printed_form_keeps_scores_and_hessians_of_either_sign():
    walks = np.array([walk(25, seed) for seed in range(30)])
    joint, omega2, score, hessian = np.transpose([printed(u) for u in walks])
    assert len(set(zip(score > 0, hessian > 0, strict=True))) >= 3
    test = vr.RandomCoefficientTest.template(25, trend="n", **PRINTED)
    found = test.evaluate(walks).statistics
    assert_allclose([found["joint"], found["omega2"]], [joint, omega2])
