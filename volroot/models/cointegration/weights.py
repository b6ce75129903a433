"""Weights for the rows of a system, from its residuals (p, T).

They do not change when the series are replaced by combinations of them.
"""

from __future__ import annotations

import math

import numpy as np

from volroot.components.weighting import (
    TwoSpeedVolatility,
    adds_no_drift,
    shortest_slow_window,
)
from volroot.models.cointegration.tuning import COINTEGRATION
from volroot.numerics.arrays import TINY, Array, difference, residualise
from volroot.numerics.filters import bartlett_variance, exponential_sum
from volroot.numerics.regression import lower_factor
from volroot.numerics.smoothing import fill_flat_stretches
from volroot.numerics.terms import Terms

SMALLEST_VARIANCE = 1e-10


def _whitener(residuals: Array) -> Array:
    """Return the matrix that gives the residuals an identity covariance."""
    return np.linalg.inv(lower_factor(residuals)) * math.sqrt(residuals.shape[-1])


def _bandwidths(length: int) -> list[float]:
    return [*2.0 ** np.arange(int(math.log2(length / 2)) + 1), math.inf]


def _shortest_safe_bandwidth(length: int) -> float:
    # A window is five bandwidths, and the grid doubles.
    return shortest_slow_window(length) / 10


def _local_means(values: Array, bandwidth: float, *, leave_one_out: bool) -> Array:
    """Return each row's means with the weights ``exp(-|t - j| / bandwidth)``."""
    rows = np.vstack([values, np.ones(values.shape[-1])])
    sums = exponential_sum(rows, math.exp(-1 / bandwidth)) - leave_one_out * rows
    return sums[:-1] / sums[-1]


def _deviance(squares: Array, variances: Array) -> float:
    return np.sum(np.log(variances) + squares / variances)


def scalar_weights(residuals: Array) -> Array:
    """Return one over the common volatility of the residuals, a date's own left out.

    In a long sample a short bandwidth is kept only if it gives the shocks no drift; see
    :class:`TwoSpeedVolatility`, which otherwise takes its place.
    """
    white, length = _whitener(residuals) @ residuals, residuals.shape[-1]
    squares = fill_flat_stretches(np.mean(white**2, axis=0))
    fits = []
    for bandwidth in _bandwidths(length):
        (means,) = _local_means(squares, bandwidth, leave_one_out=True)
        variance = np.maximum(means, SMALLEST_VARIANCE)
        fits.append((_deviance(squares, variance), bandwidth, variance))
    _, bandwidth, variance = min(fits, key=lambda fit: fit[0])
    if bandwidth >= _shortest_safe_bandwidth(length):
        return variance**-0.5
    safe = TwoSpeedVolatility(pretest=False).volatility(np.sqrt(squares)) ** -2
    return np.sqrt(1 / variance if adds_no_drift(white, 1 / variance, safe) else safe)


def precision_matrices(residuals: Array) -> Array:
    """Return the inverse (T, p, p) of a kernel estimate of each date's covariance."""
    (width, length), whitener = residuals.shape, _whitener(residuals)
    white = whitener @ residuals
    squares = np.mean(white**2, axis=0)
    # A date on which nothing moves gets a typical variance, as with scalar weights.
    filled = (fill_flat_stretches(squares) - squares) * np.eye(width)[..., None]
    products = (white[:, None] * white + filled).reshape(-1, length)

    def spectrum(bandwidth: float, leave_one_out: bool) -> tuple[Array, Array]:
        means = _local_means(products, bandwidth, leave_one_out=leave_one_out)
        values, axes = np.linalg.eigh(means.T.reshape(length, width, width))
        return np.maximum(values, SMALLEST_VARIANCE), axes

    def shrunk(values: Array, share: float) -> Array:
        return (1 - share) * values + share * values.mean(axis=-1, keepdims=True)

    fits = []
    for bandwidth in _bandwidths(length):
        if bandwidth >= _shortest_safe_bandwidth(length):
            values, axes = spectrum(bandwidth, leave_one_out=True)
            along = np.einsum("tij,it->tj", axes, white) ** 2
            for share in COINTEGRATION.shrinkages:
                fits.append((_deviance(along, shrunk(values, share)), bandwidth, share))
    _, bandwidth, share = min(fits)
    values, axes = spectrum(bandwidth, leave_one_out=False)
    axes = whitener.T @ axes
    return (axes / shrunk(values, share)[:, None]) @ axes.swapaxes(-1, -2)


def drift_ratios(y: Array, terms: Terms) -> Array:
    """Return the weighted t ratio of each series' mean change, beside other terms."""
    steps, ones = difference(y), np.ones(y.shape[-1] - 1)
    rows = np.vstack([terms.differenced, ones])
    weights = scalar_weights(residualise(steps, rows))
    regressor = residualise(ones, terms.differenced, weights) * weights**2
    scores = residualise(steps, rows, weights) * regressor
    long_run = len(ones) * bartlett_variance(scores, int(len(ones) ** (1 / 3)))
    return steps @ regressor / np.sqrt(long_run + TINY)
