"""The default test, with its weights, lags and draws, one regression at a time."""

import literal
import numpy as np
import pytest
import statsmodels.api as sm
from numpy.testing import assert_allclose
from support import fit_with_noise, null_process, quick

import volroot as vr

Granger = vr.GrangerCausalityTest
N = 100


def system(seed, width, outliers=(), memory=0.25):
    """Walks (N, width) whose changes have a memory, and a fall in volatility."""
    shocks = np.random.default_rng(seed).standard_normal((N, width))
    shocks[:30] *= 1.5
    for date, series, size in outliers:
        shocks[date, series] = size
    for t in range(2, N):
        shocks[t] += memory * (shocks[t - 1] - shocks[t - 2])
    return shocks.cumsum(axis=0)


def centred_steps(y):
    return np.diff(y, axis=0) - np.median(np.diff(y, axis=0), axis=0)


def row_weights(y, order):
    """Return 1 / z for the largest outlier in each row's target or lags."""
    sizes = np.abs(centred_steps(y))
    z = sizes / (np.median(sizes, axis=0) / 0.6745)
    z = np.vstack([np.ones(y.shape[1]), np.where(z > 5, z, 1)])
    return np.array([1 / max(z[t, 0], z[t - order : t].max()) for t in range(order, N)])


def past(y, lags, first):
    """Return the lags of all series and a constant, for the rows from `first` on."""
    return np.array([[*y[t - lags : t][::-1].ravel(), 1] for t in range(first, N)])


def chosen_lags(y, criterion):
    width = y.shape[1]
    most = min(8, N // (5 * width))
    variances = np.array([literal.two_sided(u**2, 24) for u in centred_steps(y).T])
    usual = np.median(variances**-0.5, axis=1, keepdims=True) ** -2
    weights = np.mean(variances / usual, axis=0)[most - 1 :] ** -0.5
    weights, rows = (weights * row_weights(y, most))[:, None], N - most
    cost = {"auto": 2 * np.log(np.log(rows)), "aic": 2, "bic": np.log(rows)}[criterion]

    def value(lags):
        x = past(y, lags, most) * weights
        left = np.array([literal.ols(each, x)[1] for each in (y[most:] * weights).T])
        return np.log(np.linalg.det(left @ left.T)) + cost * lags * width**2 / rows

    return min(range(1, most + 1), key=value)


def statistics(y, lags, weights):
    """Return White's and the usual Wald statistic of the second series."""
    x, width = past(y, lags + 1, lags + 1), y.shape[1]
    model = sm.WLS(y[lags + 1 :, 0], x, weights**2)
    tested = np.eye(x.shape[1])[1 : lags * width : width]
    return [
        model.fit(cov_type=kind).wald_test(tested, use_f=False, scalar=True).statistic
        for kind in ("HC0", "nonrobust")
    ]


@pytest.mark.parametrize("width", [2, 3])
@pytest.mark.parametrize("criterion", ["auto", "aic", "bic"])
def test_the_lags_are_literal(width, criterion):
    systems = [
        system(k, width, [(60, 1, 15)] * (k % 2), 0.15 + k / 25) for k in range(8)
    ]
    tests = [Granger(y, lags=criterion) for y in systems]
    found = [test.evaluate(test.sample.work).lags for test in tests]
    assert found == [chosen_lags(y, criterion) for y in systems]
    assert len(set(map(int, found))) > 1


@pytest.mark.parametrize(
    "outliers", [[], [(40, 0, 20)], [(40, 1, -9)], [(20, 2, 30), (70, 0, -12)]]
)
def test_the_default_statistics_are_literal(outliers):
    y = system(0, 3, outliers)
    found, lags = quick(Granger(y)), chosen_lags(y, "auto")
    weights = row_weights(y, lags + 1)
    assert weights.min() < 0.2 or not outliers
    assert_allclose(found.table["statistic"], statistics(y, lags, weights), rtol=1e-6)


def test_the_draws_are_literal():
    y, lags = system(0, 3), 2
    test = Granger(y, lags=lags)
    found, noise = fit_with_noise(test)
    x, slopes = past(y, lags, lags), np.zeros((3, 7))
    for k, used in enumerate([[0, 2, 3, 5, 6], range(7), range(7)]):
        slopes[k, used] = literal.ols(y[lags:, k], x[:, used])[0]
    shocks, expected = y[lags:] - x @ slopes.T, []
    for path in noise[:5]:
        draw = y.copy()
        for t in range(lags, N):
            known = [*draw[t - lags : t][::-1].ravel(), 1]
            draw[t] = slopes @ known + path[t - 1] * shocks[t - lags]
        expected.append(statistics(draw, lags, np.ones(N - lags - 1))[0])
    assert_allclose(found.null_distribution[:5], expected, rtol=1e-6)


def test_the_draws_keep_the_weights():
    y = system(0, 2, [(40, 0, 20)])
    test = Granger(y, lags=2)
    found, noise = fit_with_noise(test)
    draws, weights = null_process(test)(noise[:5]), row_weights(y, 3)
    expected = [statistics(each.T, 2, weights)[0] for each in draws]
    assert_allclose(found.null_distribution[:5], expected, rtol=1e-6)
