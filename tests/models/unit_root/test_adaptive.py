"""Boswijk's test and Beare's."""

import literal
import numpy as np
import pytest
from numpy.testing import assert_allclose
from scipy import integrate, stats
from support import assert_same, dated, quick, rough_walk

import volroot as vr
from volroot.models.unit_root.densities import ShockDensity

Y = rough_walk()
SIGMA = np.where(np.arange(120) < 40, 3.0, 1.0)


@pytest.mark.parametrize("score", ["gaussian", "t"])
def test_the_papers_statistics_and_approximation(score):
    x, d, n = Y[:-1], np.diff(Y), 119
    sigma = np.sqrt(literal.one_sided(d**2, 47))
    eta = d / sigma
    psi, information = (
        (eta, 1) if score == "gaussian" else (6 * eta / (3 + eta**2), 1.25)
    )
    s, j = np.sum(x / sigma * psi) / n, information * np.sum((x / sigma) ** 2) / n**2
    volatility = vr.KernelVolatility(sides=1, decay=0.9)
    test = vr.AdaptiveTest(
        Y, trend="n", lags=0, statistic="t", volatility=volatility, score=score
    )
    found = test.fit(method="simulation", n_resamples=99, rng=0).table["statistic"]
    assert_allclose(found[["t", "coefficient"]], [s / np.sqrt(j), s / j])
    rho = sigma.mean() / np.sqrt(information * np.mean(sigma**2))
    expected = stats.norm.cdf(s / np.sqrt(j), -0.48 * rho, np.sqrt(1 - 0.2 * rho**2))
    assert test.fit(method="asymptotic").pvalue == pytest.approx(expected)


@pytest.mark.parametrize(("trend", "cbar"), [("c", 7), ("ct", 13.5)])
@pytest.mark.parametrize("k", [0, 2])
def test_extension_to_terms_and_lags_is_literal(trend, cbar, k):
    z, a = literal.polynomial(120, trend), 1 - cbar / 119
    x, row_sigma = literal.gls(Y, z, a, SIGMA), SIGMA[k + 1 :]
    target, rows = literal.adf_rows(x, k, z)
    target, rows = target / row_sigma, rows / row_sigma[:, None]
    phi = literal.ols(target, rows)[0][1 : k + 1]

    def loss(root):
        v = literal.quasi(literal.gls(Y, z, root, SIGMA), root)
        return np.sum((np.convolve(v, np.r_[1, -phi])[:120] / SIGMA) ** 2)

    level = literal.ols(rows[:, 0], rows[:, 1 : k + 1])[1]
    slope = level @ target / (level @ level)
    expected = [
        loss(a) / loss(1),
        slope * np.linalg.norm(level),
        119 * slope / (1 - phi.sum()),
    ]
    result = quick(vr.AdaptiveTest(Y, trend=trend, lags=k, volatility=SIGMA))
    assert_allclose(result.table["statistic"], expected, rtol=1e-8)
    assert result.regression.params["level.L1"] == pytest.approx(slope)


def test_known_volatility_in_any_form():
    expected = quick(vr.AdaptiveTest(Y, volatility=SIGMA))
    assert_allclose(expected.volatility, SIGMA)
    for sigma in (SIGMA[1:], list(SIGMA), dated(SIGMA)[::-1], dated(SIGMA).iloc[1:]):
        assert_same(quick(vr.AdaptiveTest(dated(Y), volatility=sigma)), expected)


def test_default_volatility_is_the_kernel_estimate():
    result = quick(vr.AdaptiveTest(Y, lags=0))
    assert_allclose(result.volatility, vr.KernelVolatility().fit(Y).volatility)


def test_normal_approximation_covers_only_the_t_statistic():
    with pytest.raises(vr.OptionError, match=r"bootstrap.*statistic='t'"):
        vr.AdaptiveTest(Y).fit(method="asymptotic")


def test_t_score_information_and_draws():
    score, density = ShockDensity(7.0), stats.t(7, scale=np.sqrt(5 / 7))
    variance = integrate.quad(lambda x: score.psi(x) ** 2 * density.pdf(x), -200, 200)[
        0
    ]
    assert score.information == pytest.approx(variance)
    z = np.array([-3.3, -0.4, 0.0, 2.1])
    assert_allclose(score.from_normal(z), density.ppf(stats.norm.cdf(z)), atol=1e-5)


@pytest.mark.parametrize("trend", ["n", "c"])
def test_rescaled_is_literal(trend):
    d = np.diff(Y)
    rescaled = np.r_[0, np.cumsum(d / np.sqrt(literal.two_sided(d**2, 30)))]
    expected = literal.adf(rescaled, 0, literal.polynomial(120, trend))
    test = vr.RescaledTest(
        Y, trend=trend, lags=0, volatility=vr.KernelVolatility(window=30)
    )
    result = test.fit(method="asymptotic")
    assert_allclose(result.table["statistic"], [expected["t"], expected["coefficient"]])
    assert result.regression.tvalues["level.L1"] == pytest.approx(expected["t"])
