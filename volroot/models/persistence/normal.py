"""Persistence with no draws, in a long sample that is far from a unit root."""

from __future__ import annotations

import numpy as np

from volroot.models.persistence.curve import ConfidenceCurve
from volroot.models.persistence.inversion import Autoregression
from volroot.models.persistence.tuning import PERSISTENCE
from volroot.numerics.arrays import Array
from volroot.numerics.regression import adf_blocks, coefficients, factor, stack_rows

# The normal curve is drawn out to this score, which serves any level down to 1e-6.
NORMAL_REACH = 5.0
# Over four standard errors the t ratio falls by about four, unless the weights jump.
LEAST_FALL = 1.0


def is_normal(model: Autoregression) -> bool:
    """Whether the t ratio of the sum is as good as normal."""
    if len(model.x) < PERSISTENCE.normal_from_length:
        return False
    total, error = model.least_squares()
    return 1 - total > PERSISTENCE.normal_from_ratio * error


def normal_curve(model: Autoregression) -> ConfidenceCurve:
    """Return the normal limit of weighted least squares, with White's variance.

    The t ratio is taken at a sum on either side, each with the weights that it implies.
    Weights from least squares share its error, and under GARCH cover 92% for 95%.
    """
    centre, error = model.least_squares()
    sums, ratios = centre + error * np.array([-2.0, 2.0]), []
    for fit in model.impose(sums):
        found, covariance = _white(model, fit.weights)
        ratios.append((1 + found[-1] - fit.total) / np.sqrt(covariance[-1, -1]))
    scores = np.array([NORMAL_REACH, -NORMAL_REACH])
    fall = max(ratios[0] - ratios[1], LEAST_FALL)
    ends = centre + (np.mean(ratios) - scores) * np.ptp(sums) / fall
    # How the lags' slopes move with the sum, and the error that is left in them.
    estimates, covariance = _white(model, model.weights)
    moves = covariance[-1, :-1] / covariance[-1, -1]
    left = covariance[:-1, :-1] - np.outer(moves, covariance[-1, :-1])
    sizes, axes = np.linalg.eigh(left)
    slopes = estimates[:-1] + np.outer(ends - centre, moves)
    return ConfidenceCurve(ends, scores, slopes, (axes * np.sqrt(np.abs(sizes))).T)


def _white(model: Autoregression, weights: Array) -> tuple[Array, Array]:
    """Return the slopes of the lagged changes and the level, and their covariance."""
    blocks = adf_blocks(model.x, model.lags, model.terms)
    lower = factor(blocks, weights)
    estimates, own = coefficients(lower), slice(len(model.terms), None)
    rows = stack_rows(blocks) * weights
    residuals = rows[-1] - estimates @ rows[:-1]
    inverse = np.linalg.inv(lower[:-1, :-1])
    scores = (inverse.T @ inverse)[own] @ rows[:-1] * residuals
    correction = len(residuals) / (len(residuals) - len(estimates))
    return estimates[own], scores @ scores.T * correction
