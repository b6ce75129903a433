"""Weighted cross-products of many small regressions.

Matrix axes come first here and batch axes last, so that the algebra on thousands of
small matrices is a few long loops.
"""

from __future__ import annotations

from collections.abc import Callable
from itertools import chain

import numpy as np

from volroot.averaging.grid import ShortRunModels
from volroot.numerics.arrays import (
    SEGMENT,
    TINY,
    Array,
    combine,
    cross,
    difference,
    dot,
    lagged,
    pad_start,
    project,
)
from volroot.numerics.filters import decayed_sum
from volroot.numerics.regression import eliminations

# Values that a tile of series may hold, to stay in cache.
SERIES_TILE = 36_000
# Where the variables stand once the lags are partialled out.
CHANGE, LEVEL, FIXED = 0, 1, 2


class ModelMoments:
    """The moments of change, level and terms, given each short-run model's lags.

    `z` (q, T + 1) holds the terms besides a constant. Every deterministic regressor is
    a combination of the orthonormal rows `fixed`, and `constant` gives that of a one.
    """

    def __init__(self, z: Array, has_constant: bool, models: ShortRunModels) -> None:
        self.z, self.has_constant, self.models = z, has_constant, models
        length = z.shape[-1] - 1
        self.fixed = _span([np.ones(length), *z[:, :-1], *difference(z)])  # (r, T)
        self.constant = self.fixed.sum(axis=-1)
        # Under a moving average, a last row stands for the shock before the sample.
        rows = np.vstack([self.fixed, np.eye(1, length)])
        self.filtered = np.empty((len(models.thetas), *rows.shape))
        for filtered, theta in zip(self.filtered, models.thetas, strict=True):
            filtered[:] = decayed_sum(rows, -theta)
            filtered[-1] *= -theta

    def __call__(self, y: Array, sigma: Array, lag_mixes: Array) -> tuple[Array, ...]:
        """Return the moments (mixes + V, V, models, B) of series (B, T + 1).

        With them come each moving average's log determinant (models, B), and the sum of
        the squared changes (B,). All is in units of the first shock, whose variance
        also scales the priors.
        """
        models, precision = self.models, (sigma[..., :1] / sigma) ** 2
        step = SERIES_TILE // precision.shape[-1]
        of_ar, of_ma, start = in_tiles(self._of_series, y, sigma, step)
        gram = self._completed(of_ar, self.fixed[None], precision, start)
        parts = [_by_order(gram, models.orders, lag_mixes, 0)]
        log_det = np.zeros((len(models), len(y)))
        if models.thetas:
            gram = self._completed(of_ma, self.filtered, precision, start)
            gram[-1, -1] += 1.0  # The prior of the shock before the sample.
            parts.append(_by_order(gram, models.ma_orders, lag_mixes, 1))
            by_model = np.tile(np.log(gram[-1, -1]), (len(models.ma_orders), 1))
            log_det[-len(by_model) :] = by_model
        return np.concatenate(parts, axis=-2), log_det, of_ar[1, 1]

    def _of_series(self, y: Array, sigma: Array) -> tuple[Array, ...]:
        """Return the series' rows for both kinds of model, and its first value."""
        weights, models = sigma[..., :1] / sigma, self.models
        if len(self.z):
            changes = difference(self.z) * weights[..., None, :]
            y = y - combine(project(difference(y) * weights, changes), self.z)
        x, precision = y - y[:, :1], weights**2
        x /= sigma[..., :1]
        of_ar = ar_moments(x, self.fixed, precision, models.orders[-1])[:, :, None]
        of_ma = of_ar[:0]
        if models.thetas:
            of_ma = ma_moments(x, self.filtered, precision, np.array(models.thetas))
        return of_ar, of_ma, y[:, 0] / sigma[..., 0]

    def _completed(
        self, top: Array, fixed: Array, precision: Array, start: Array
    ) -> Array:
        """Add the terms' rows; without a constant, give the level its start back."""
        count = len(top)
        gram = np.empty((top.shape[1], *top.shape[1:]))
        gram[:count], gram[count:, :count] = top, top[:, count:].swapaxes(0, 1)
        gram[count:, count:] = fixed_moments(fixed, precision)
        if not self.has_constant:
            rows = slice(count, count + len(self.constant))
            for side in (gram, gram.swapaxes(0, 1)):
                side[0] += start * np.tensordot(self.constant, side[rows], 1)
        return gram


def in_tiles(
    function: Callable[[Array, Array], tuple[Array, ...]],
    y: Array,
    sigma: Array,
    step: int,
) -> list[Array]:
    """Apply a function to about `step` series at a time; its outputs end in them."""
    step = -(-len(y) // -(-len(y) // max(step, 1)))
    tiles = [
        function(y[k : k + step], sigma if sigma.ndim == 1 else sigma[k : k + step])
        for k in range(0, len(y), step)
    ]
    return [np.concatenate(parts, axis=-1) for parts in zip(*tiles, strict=True)]


def _by_order(moments: Array, orders: range, lag_mixes: Array, extra: int) -> Array:
    """Partial out the last `extra` variables, then the lags up to each order.

    The `lag_mixes`, combinations of the lags, ride along as rows on top, and end as
    minus that combination of the lag coefficients.
    """
    lags, size, mixes = orders[-1], len(moments), len(lag_mixes)
    first_fixed = 3 if extra else lags + 2
    kept = [1, 0, *range(first_fixed, size - extra)]
    order = np.array([*kept, *range(lags + 1, 1, -1), *range(size - extra, size)])
    gram = np.zeros((mixes + len(order), len(order), *moments.shape[2:]))
    gram[mixes:] = moments[order[:, None], order]
    gram[:mixes, len(kept) : len(kept) + lags] = lag_mixes[:, :lags, None, None][
        :, ::-1
    ]
    stages = chain([gram], eliminations(gram, lags + extra))
    cores = [left[: mixes + len(kept), : len(kept)].copy() for left in stages]
    return np.concatenate(cores[extra + orders[0] :], axis=-2)


def _span(columns: list[Array]) -> Array:
    """Return orthonormal rows with the same span."""
    rows = np.array(columns)
    rows /= np.linalg.norm(rows, axis=-1, keepdims=True) + TINY
    if len(rows) == 1:
        return rows
    _, singular, basis = np.linalg.svd(rows, full_matrices=False)
    return basis[singular > 1e-9]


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
