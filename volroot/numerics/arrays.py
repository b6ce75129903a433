"""Array primitives. Time is the last axis; any leading axes are a batch."""

from __future__ import annotations

import functools
from collections.abc import Callable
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


def median_of(x: Array) -> Array:
    """Return the median over time of values with no NaN, quicker than numpy does."""
    ordered, length = x.copy(), x.shape[-1]
    ordered.sort()
    upper = ordered[..., length // 2]
    return upper if length % 2 else (ordered[..., length // 2 - 1] + upper) / 2


def windows_of(x: Array, length: int) -> Array:
    """Return a view whose rows are the stretches of this length in one series."""
    return lagged(x, len(x) - length)[::-1]


def once_if_shared(function: Callable[[Array], Array]) -> Callable[[Array], Array]:
    """Apply a function of squares to one series if the whole batch has the same.

    Sign draws of a random walk do, up to rounding. The result then has no batch
    axes, and broadcasts.
    """

    def agree(rows: Array) -> bool:
        high = rows.max(axis=0)
        return bool(
            np.all(high - rows.min(axis=0) <= 1e-11 * np.sqrt(high * high.mean()))
        )

    @functools.wraps(function)
    def applied(squares: Array) -> Array:
        shared = squares.ndim == 2 and agree(squares[:2]) and agree(squares)
        return function(squares[0] if shared else squares)

    return applied


def pad_start(x: Array, count: int) -> Array:
    """Put `count` zeros before the first observation."""
    if count == 0:
        return x
    return np.concatenate([np.zeros((*x.shape[:-1], count)), x], axis=-1)


def preceding(x: Array, row: int, count: int) -> Array:
    """Return up to `count` values of one series, those just before a row."""
    return x[max(row - count, 0) : max(row, 0)]


def flanks(x: Array, start: int, stop: int, count: int) -> tuple[Array, Array]:
    """Return up to `count` values before ``x[start:stop]``, and as many after it."""
    return preceding(x, start, count), x[stop : stop + count]


def lagged(x: Array, lags: int) -> Array:
    """Return a view whose row j is ``x_{t-j}``, j = 0..lags, on the common dates."""
    x = np.ascontiguousarray(x)
    shape = (*x.shape[:-1], lags + 1, x.shape[-1] - lags)
    strides = (*x.strides[:-1], -x.itemsize, x.itemsize)
    return np.ndarray(shape, x.dtype, x, lags * x.itemsize, strides)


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


def pick(array: Array, chosen: Array, core_axes: int = 1) -> Array:
    """Select series from a batch; an array the whole batch shares is kept."""
    shared = array.ndim == core_axes and np.ndim(chosen) > 0
    return array if shared else array[chosen]


def with_first(sigma: Array) -> Array:
    """Give the first observation the volatility of the first shock."""
    return np.concatenate([sigma[..., :1], sigma], axis=-1)


def by_group(keys: Array, function: Callable[..., Any], *arrays: Array) -> list[Array]:
    """Call ``function(k, *arrays)`` on the series that share each small integer k.

    The function returns a sequence of arrays with a row per series; the rows are
    put back in the order of the batch.
    """
    distinct = np.flatnonzero(np.bincount(keys.ravel()))
    if len(distinct) == 1:
        return list(function(int(distinct[0]), *arrays))
    outputs: list[Array] = []
    for k in distinct:
        chosen = keys == k
        parts = function(int(k), *(pick(array, chosen) for array in arrays))
        if not outputs:
            outputs = [np.empty(keys.shape + part.shape[1:]) for part in parts]
        for output, part in zip(outputs, parts, strict=True):
            output[chosen] = part
    return outputs
