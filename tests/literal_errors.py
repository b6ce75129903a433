"""ARMA errors by their full covariance matrix. Nothing here imports the library."""

from typing import NamedTuple

import numpy as np
from scipy.linalg import toeplitz
from scipy.signal import lfilter


def responses(n, root, ar=(), theta=0.0):
    """Return the matrix whose column j is the path of the errors after a shock at j."""
    polynomial = np.convolve([1, -root], [1, *np.negative(ar)])
    return toeplitz(lfilter([1, theta], polynomial, np.eye(1, n)[0]), np.zeros(n))


def stationary_variance(root, phi, theta=0.0):
    polynomial = np.convolve([1, -root], [1, -phi])
    return np.sum(lfilter([1, theta], polynomial, np.eye(1, 3000)[0]) ** 2)


def covariance(sigma, root, phi, theta, carried=0.0):
    """Return that of (1 - root L)(1 - phi L) u = (1 + theta L) sigma e.

    The first error is stationary, with a root of at most 1 - 1 / n. The second has an
    extra shock from the past, with `carried` times the variance of the first shock.
    """
    n = len(sigma)
    first = stationary_variance(min(root, 1 - 1 / n), phi, theta)
    start = root ** np.arange(n) * np.sqrt(first) * sigma[0]
    past = responses(n, root, [phi])[:, 1] * np.sqrt(carried) * sigma[0]
    loadings = np.c_[start, past, responses(n, root, [phi], theta)[:, 1:] * sigma[1:]]
    return loadings @ loadings.T


class GLS(NamedTuple):
    log_likelihood: float
    coefficients: np.ndarray
    covariance: np.ndarray


def gls(y, x, omega):
    """Fit y on columns x. The likelihood has flat priors on them and the log scale."""
    inverse, freedom = np.linalg.inv(omega), len(y) - x.shape[1]
    information = x.T @ inverse @ x
    coefficients = np.linalg.solve(information, x.T @ inverse @ y)
    ssr = (y - x @ coefficients) @ inverse @ (y - x @ coefficients)
    log_det = np.linalg.slogdet(omega)[1] + np.linalg.slogdet(information)[1]
    return GLS(
        -(log_det + freedom * np.log(ssr)) / 2,
        coefficients,
        ssr / freedom * np.linalg.inv(information),
    )


def slow_volatility(steps):
    """Return the standard deviation of the first level, and then of each change."""
    count, fits = len(steps), []
    distance = toeplitz(np.arange(count))
    for share, spared in [(1 / 25, 0), (1 / 12, 0), (1 / 6, 0), (1 / 3, 0), (10, 3)]:
        kernel = np.exp(-distance / max(share * count, 2)) * (distance > 1)
        variance = kernel @ steps**2 / kernel.sum(axis=1)
        deviance = np.sum(np.log(variance) + steps**2 / variance)
        fits.append((deviance - spared, variance))
    sigma = np.sqrt(min(fits, key=lambda fit: fit[0])[1])
    return np.r_[sigma[0], sigma]


def changes_less_terms(y, x):
    steps, columns = np.diff(y), np.diff(x, axis=0)
    return steps - columns @ np.linalg.lstsq(columns, steps, rcond=None)[0]
