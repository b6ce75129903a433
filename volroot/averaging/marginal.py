"""The marginal likelihood of a regression, and posterior probabilities from it.

In a model's whitened space, let the coefficients have flat priors, or normal ones whose
precision is added to the diagonal of X'X, and let ln sigma have a flat prior. Then

    ln L = -(df_resid ln SSR + ln det X'X + ln det of the errors' covariance) / 2,

up to a constant that all models share. Every family averages this likelihood.
"""

from __future__ import annotations

import numpy as np

from volroot.numerics.arrays import TINY, Array
from volroot.numerics.regression import eliminate

# However good the fit, rounding leaves this share of the sum of squares.
ROUNDING = 1e-14


def log_marginal(ssr: Array, df_resid: Array | int, log_det: Array | float) -> Array:
    """Return ln L, given the sum of both log determinants."""
    return -(df_resid * np.log(ssr) + log_det) / 2


def integrate_out(gram: Array) -> tuple[Array, Array]:
    """Return SSR and ln det X'X, from products (..., k + 1, k + 1) of X and then y."""
    left = np.moveaxis(gram[..., ::-1, ::-1], (-2, -1), (0, 1))
    log_det = np.zeros(gram.shape[:-2])
    while len(left) > 1:
        left, pivot = eliminate(left)
        log_det += np.log(np.maximum(pivot, TINY))
    return np.maximum(left[0, 0], ROUNDING * gram[..., -1, -1] + TINY), log_det


def probabilities(logs: Array) -> Array:
    """Return probabilities that sum to one over the last axis, from their logs."""
    weights = np.exp(logs - logs.max(axis=-1, keepdims=True))
    return weights / weights.sum(axis=-1, keepdims=True)


def log_sum_exp(logs: Array, weights: Array | None = None) -> Array:
    """Return the log of a weighted sum over the first axis, overwriting `logs`."""
    top = logs.max(axis=0)
    logs -= top
    # Results that underflow are slow, and add nothing.
    np.exp(np.maximum(logs, np.full(top.shape, -200.0), out=logs), out=logs)
    total = logs.sum(axis=0) if weights is None else np.tensordot(weights, logs, 1)
    return np.log(total) + top
