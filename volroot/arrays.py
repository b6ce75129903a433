"""Array primitives. Time is the last axis; any leading axes are a batch."""

from __future__ import annotations

from typing import Any

import numpy as np
from numpy.typing import NDArray

Array = NDArray[Any]

TINY = 1e-300
# BLAS splits longer dot products among its threads, and the rounding would then
# depend on n_jobs. Pieces of this length also stay in cache across lags.
SEGMENT = 10_000


def dot(a: Array, b: Array) -> Array:
    """Return the sum over time of ``a * b``, broadcasting the batch axes."""
    total = (a[..., None, :SEGMENT] @ b[..., :SEGMENT, None])[..., 0, 0]
    for start in range(SEGMENT, a.shape[-1], SEGMENT):
        piece = slice(start, start + SEGMENT)
        total = total + (a[..., None, piece] @ b[..., piece, None])[..., 0, 0]
    return total


def difference(x: Array) -> Array:
    return x[..., 1:] - x[..., :-1]


def cumulate(steps: Array, start: Array | float = 0.0) -> Array:
    """Return the levels ``X_0 = start, X_t = X_{t-1} + steps_t``."""
    levels = np.empty((*steps.shape[:-1], steps.shape[-1] + 1))
    levels[..., 0] = 0.0
    np.cumsum(steps, axis=-1, out=levels[..., 1:])
    if np.any(start):
        levels += start
    return levels


def pad_start(x: Array, count: int) -> Array:
    """Put `count` zeros before the first observation."""
    if count == 0:
        return x
    return np.concatenate([np.zeros((*x.shape[:-1], count)), x], axis=-1)


def lagged(x: Array, lags: int) -> Array:
    """Return a view whose row j is ``x_{t-j}``, j = 0..lags, on the common dates."""
    shape = (*x.shape[:-1], lags + 1, x.shape[-1] - lags)
    step = x.strides[-1]
    return np.lib.stride_tricks.as_strided(
        x[..., lags:], shape, (*x.strides[:-1], -step, step), writeable=False
    )


def combine(coefficients: Array, rows: Array) -> Array:
    """Return ``sum_j coefficients_j * rows_j`` for rows of shape (..., q, n)."""
    if rows.shape[-2] == 1:
        return coefficients * rows[..., 0, :]
    if rows.ndim == 2:
        return coefficients @ rows
    return np.einsum("...j,...jt->...t", coefficients, rows)


def cross(a: Array, b: Array) -> Array:
    """Return the matrix of dot products of the rows of `a` and of `b`."""
    return dot(a[..., :, None, :], b[..., None, :, :])


def solve_normal(gram: Array, moments: Array) -> Array:
    """Solve normal equations; a regressor that vanishes gets coefficient zero."""
    if gram.shape[-1] == 1:
        return moments / (gram[..., 0] + TINY)
    size = gram.shape[-1]
    ridge = 1e-15 * gram * np.eye(size) + TINY * np.eye(size)
    return np.linalg.solve(gram + ridge, moments[..., None])[..., 0]


def project(y: Array, rows: Array) -> Array:
    """Return the least-squares coefficients of `y` on a few regressors."""
    return solve_normal(cross(rows, rows), dot(y[..., None, :], rows))


def residualise(y: Array, rows: Array, weights: Array | None = None) -> Array:
    """Return `y` less its fit on `rows`, each date multiplied by its weight."""
    if rows.shape[-2] == 0:
        return y
    if weights is None:
        return y - combine(project(y, rows), rows)
    return y - combine(project(y * weights, rows * weights[..., None, :]), rows)
