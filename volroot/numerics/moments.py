"""Weighted cross-products of many small regressions, and their elimination.

Matrix axes come first here and batch axes last, so that the algebra on thousands of
small matrices is a few long loops.
"""

from __future__ import annotations

from collections.abc import Iterator

import numpy as np

from volroot.numerics.arrays import SEGMENT, TINY, Array, cross, dot, lagged, pad_start
from volroot.numerics.filters import decayed_sum


def _products(rows: Array, series: Array) -> Array:
    """Return the products (..., r, B) of shared rows (..., r, T) and series (B, T)."""
    total = rows[..., :SEGMENT] @ series[..., :SEGMENT].swapaxes(-1, -2)
    for start in range(SEGMENT, series.shape[-1], SEGMENT):
        piece = slice(start, start + SEGMENT)
        total += rows[..., piece] @ series[..., piece].swapaxes(-1, -2)
    return total


def fixed_moments(fixed: Array, precision: Array) -> Array:
    """Return the weighted cross-products (r, r, F, B or 1) of fixed rows (F, r, T)."""
    precision = np.atleast_2d(precision)
    columns = [
        _products(fixed * row[:, None], precision) for row in fixed.swapaxes(0, 1)
    ]
    return np.array(columns).swapaxes(1, 2)


def ar_moments(x: Array, fixed: Array, precision: Array, lags: int) -> Array:
    """Return the weighted cross-products of an autoregression with all variables.

    The rows are the lagged level of `x` (B, T + 1) and its changes at lags 0..lags,
    with zeros before the start. The columns are those, then `fixed` (r, T).
    """
    level, count = x[:, :-1], lags + 2
    padded = np.zeros((len(x), x.shape[-1] - 1 + lags))
    np.subtract(x[:, 1:], level, out=padded[:, lags:])
    windows = lagged(padded, lags)
    gram = np.empty((count, count + len(fixed), len(x)))
    for j in range(count):
        weighted, first = (windows[:, j - 1] if j else level) * precision, max(j, 1)
        later = dot(windows[:, first - 1 :], weighted[:, None]).T
        gram[j, first:count] = gram[first:count, j] = later
        gram[j, count:] = _products(fixed, weighted)
        if j == 0:
            gram[0, 0] = dot(weighted, level)
    return gram


def ma_moments(x: Array, fixed: Array, precision: Array, thetas: Array) -> Array:
    """Do the same at one lag, after dividing `x` by ``1 + theta L`` for each theta.

    `x` starts at zero, and `fixed` (F, r, T) is filtered already. With d the change
    and f the filtered change at lag one, the filtered change is ``d - theta f`` and
    the filtered level ``(x + theta f) / (1 + theta)``. So each theta needs only f.
    """
    (batch, length), count = x[:, 1:].shape, fixed.shape[1]
    shared = np.empty((batch, 2, length))
    shared[:, 0] = x[:, :-1]
    np.subtract(x[:, 1:], x[:, :-1], out=shared[:, 1])
    weighted = shared * precision[..., None, :]
    gram = np.empty((3, 3 + count, len(thetas), batch))
    gram[:2, :2] = cross(weighted, shared).T[:, :, None]
    with_fixed = _products(fixed.reshape(-1, length), weighted.reshape(-1, length))
    gram[:2, 3:] = with_fixed.reshape(-1, count, batch, 2).transpose(3, 1, 0, 2)
    earlier = pad_start(shared[:, 1, :-1], 1)
    for k, theta in enumerate(thetas):
        f = decayed_sum(earlier, -theta)
        gram[2, :2, k] = gram[:2, 2, k] = dot(weighted, f[:, None]).T
        own = f * precision
        gram[2, 2, k], gram[2, 3:, k] = dot(own, f), _products(fixed[k], own)
    theta = thetas[:, None]
    for side in (gram, gram.swapaxes(0, 1)):
        side[0] += theta * side[2]
        side[0] /= 1 + theta
        side[1] -= theta * side[2]
    return gram


def eliminate(gram: Array, floor: Array | float = TINY) -> tuple[Array, Array]:
    """Partial the last variable out of all others; return what is left, and its pivot.

    `gram` may have more rows than columns: rows on top are carried along. A variable
    with a pivot of at most `floor` adds nothing, and is passed over.
    """
    pivot = gram[-1, -1]
    slopes = gram[-1, :-1] / np.where(pivot > floor, pivot, np.inf)
    left = gram[:-1, -1:] * slopes
    return np.subtract(gram[:-1, :-1], left, out=left), pivot


def eliminations(gram: Array, count: int, collinear: float) -> Iterator[Array]:
    """Yield what is left as each of the last `count` variables goes, last first."""
    floors = [collinear * gram[-j, -j] + TINY for j in range(1, count + 1)]
    for floor in floors:
        gram = eliminate(gram, floor)[0]
        yield gram


def log_sum_exp(logs: Array, weights: Array | None = None) -> Array:
    """Return the log of a weighted sum over the first axis, overwriting `logs`."""
    top = logs.max(axis=0)
    logs -= top
    # Results that underflow are slow, and add nothing.
    np.exp(np.maximum(logs, np.full(top.shape, -200.0), out=logs), out=logs)
    total = logs.sum(axis=0) if weights is None else np.tensordot(weights, logs, 1)
    return np.log(total) + top
