"""Persistence with no draws, in a long sample that is far from a unit root."""

from __future__ import annotations

import numpy as np

from volroot.models.persistence.curve import ConfidenceCurve
from volroot.models.persistence.inversion import Autoregression
from volroot.models.persistence.tuning import PERSISTENCE
from volroot.numerics.regression import adf_blocks, coefficients, factor, stack_rows

# The normal curve is drawn out to this score, which serves any level down to 1e-6.
NORMAL_REACH = 5.0


def is_normal(model: Autoregression) -> bool:
    """Whether the t ratio of the sum is as good as normal."""
    if len(model.x) < PERSISTENCE.normal_from_length:
        return False
    total, error = model.least_squares()
    return 1 - total > PERSISTENCE.normal_from_ratio * error


def normal_curve(model: Autoregression) -> ConfidenceCurve:
    """Return the normal limit of weighted least squares, with White's variance."""
    blocks = adf_blocks(model.x, model.lags, model.terms)
    lower = factor(blocks, model.weights)
    estimates, own = coefficients(lower), slice(len(model.terms), None)
    rows = stack_rows(blocks) * model.weights
    residuals = rows[-1] - estimates @ rows[:-1]
    inverse = np.linalg.inv(lower[:-1, :-1])
    scores = (inverse.T @ inverse)[own] @ rows[:-1] * residuals
    covariance = scores @ scores.T * len(residuals) / (len(residuals) - len(estimates))
    # How the lags' slopes move with the sum, and the error that is left in them.
    moves = covariance[-1] / np.sqrt(covariance[-1, -1])
    sizes, axes = np.linalg.eigh((covariance - np.outer(moves, moves))[:-1, :-1])
    steps = np.array([-NORMAL_REACH, NORMAL_REACH])
    ends = estimates[own] + steps[:, None] * moves
    errors = (axes * np.sqrt(np.abs(sizes))).T
    return ConfidenceCurve(1 + ends[:, -1], -steps, ends[:, :-1], errors)
