"""ADF regressions on every window of a series.

Windows whose starts are close together all hold one row, their anchor. Their running
sums are taken outwards from it, and about its values. So no sum is the difference of
two larger ones: a quiet stretch loses no accuracy beside a price a million times as
high, and a flat one has a variance of exactly zero. Joining every left part to every
right part is then a matrix product.
"""

from __future__ import annotations

import itertools
from collections.abc import Iterator

import numpy as np

from volroot.numerics.arrays import TINY, Array
from volroot.numerics.filters import decayed_sum, tail_sums
from volroot.numerics.regression import adf_blocks, stack_rows

# Windows in each array of a tile of series, so that all of them stay in cache.
TILE_WINDOWS = 24_000
MOST_STARTS = 64
# With less of its variance left by the lags, a regressor is mostly rounding.
SMALLEST_SHARE_LEFT = 1e-10
# Added to the changes' sum of squares, so that an exact fit has a finite t ratio.
UNEXPLAINED = 1e-12
Moments = dict[tuple[int, int], Array]


def bytes_per_pair(n: int) -> int:
    """Return about the memory that each pair of variables takes, for n points."""
    return 8 * (6 * TILE_WINDOWS + 3 * max(TILE_WINDOWS, MOST_STARTS * n))


def _factors(
    rows: Array, weights: Array | None, first: int, anchor: int
) -> dict[tuple[int, int], tuple[Array, Array]]:
    """Return, for each pair of variables, two factors of its moments in every window.

    Their product is ``sum(w) sum(w a b) - sum(w a) sum(w b)`` for the window with each
    start from `first` to `anchor`, and each end from `anchor` on.
    """
    shifted = rows[..., first:] - rows[..., anchor, None]
    # The anchor's own row is zero, so both parts may hold it.
    up_to, onwards = np.s_[..., : anchor - first + 1], np.s_[..., anchor - first :]
    own = np.ones(shifted.shape[-1]) if weights is None else weights[:, first:]
    weighted = shifted if weights is None else shifted * own
    left, right = shifted[up_to], shifted[onwards]
    before, after = tail_sums(weighted[up_to]), decayed_sum(weighted[onwards], 1.0)
    few, many = np.zeros(own[up_to].shape), own[onwards].cumsum(axis=-1)
    few[..., :-1] = tail_sums(own[up_to][..., :-1])
    factors = {}
    for i, j in itertools.combinations_with_replacement(range(len(rows)), 2):
        a = tail_sums(left[i] * weighted[j][up_to])
        b = decayed_sum(right[i] * weighted[j][onwards], 1.0)
        parts = [
            (few * a - before[i] * before[j], 1.0),
            (1.0, many * b - after[i] * after[j]),
            (few, b),
            (a, many),
            (-before[i], after[j]),
            (-before[j], after[i]),
        ]
        starts, ends = np.empty((*a.shape, 6)), np.empty((len(b), 6, b.shape[-1]))
        for k, (u, v) in enumerate(parts):
            starts[..., k], ends[:, k] = u, v
        factors[i, j] = starts, ends
    factors[0, 0][0][...] *= 1 + UNEXPLAINED
    return factors


def _without_lags(moments: Moments, count: int) -> Moments:
    """Partial out the variables after the first two, last first."""
    left = moments
    for k in range(count - 1, 1, -1):
        # A lag that the others explain, or that is constant, adds nothing.
        usable = left[k, k] > SMALLEST_SHARE_LEFT * moments[k, k]
        inverse = usable / (left[k, k] + TINY)
        slopes = [left[i, k] * inverse for i in range(k)]
        left = {(i, j): left[i, j] - slopes[i] * left[j, k] for i, j in left if j < k}
    if count > 2:
        # Nor has a window a t ratio if its lags explain the level.
        left[1, 1][left[1, 1] <= SMALLEST_SHARE_LEFT * moments[1, 1]] = np.nan
    return left


def _signed_squares(
    y: Array, lags: int, shortest: int, weights: Array | None
) -> Iterator[tuple[int, int, slice, Array]]:
    """Yield a block's first start, its anchor, some series, and their ``t |t|``.

    That has axes (series, start, end). It is NaN for a window that is too short, or in
    which the level is constant or follows from the lags.
    """
    rows = stack_rows(adf_blocks(y, lags)[::-1]).swapaxes(0, 1)
    weights = None if weights is None else weights[:, lags:]
    total, size = rows.shape[-1], min(shortest, MOST_STARTS)
    for first in range(0, total - shortest + 1, size):
        anchor = min(first + size - 1, total - shortest)
        starts, stops = np.arange(first, anchor + 1), np.arange(anchor + 1, total + 1)
        lengths = stops - starts[:, None]
        df_resid = np.where(lengths >= shortest, lengths - lags - 2, np.nan)
        factors = _factors(rows, weights, first, anchor)
        step = max(1, TILE_WINDOWS // lengths.size)
        for series in (slice(k, k + step) for k in range(0, len(y), step)):
            moments = {pair: u[series] @ v[series] for pair, (u, v) in factors.items()}
            left = _without_lags(moments, len(rows))
            squares, rest = np.abs(left[0, 1]), left[0, 0]
            rest *= left[1, 1]
            rest -= np.square(squares, out=left[1, 1])
            squares *= left[0, 1]
            squares /= rest
            squares *= df_resid
            yield first, anchor, series, squares


def _root(signed_squares: Array) -> Array:
    return np.copysign(np.sqrt(np.abs(signed_squares)), signed_squares)


def sup_statistics(y: Array, lags: int, shortest: int, weights: Array | None) -> Array:
    """Return GSADF and SADF for a batch of series, with any `weights` (..., T)."""
    batch = y.reshape(-1, y.shape[-1])
    if weights is not None:
        weights = np.broadcast_to(weights, y[..., 1:].shape).reshape(len(batch), -1)
    found = np.full((2, len(batch)), np.nan)
    step = max(1, TILE_WINDOWS // batch.shape[-1])
    with np.errstate(all="ignore"):
        for k in range(0, len(batch), step):
            gsadf, sadf = found[:, k : k + step]
            own = None if weights is None else weights[k : k + step]
            blocks = _signed_squares(batch[k : k + step], lags, shortest, own)
            for first, _, series, values in blocks:
                highest = np.fmax.reduce(values.reshape(len(values), -1), axis=-1)
                gsadf[series] = np.fmax(gsadf[series], highest)
                if first == 0:
                    sadf[series] = np.fmax.reduce(values[:, 0], axis=-1)
    return _root(found).reshape(2, *y.shape[:-1])


def backward_sequence(
    y: Array, lags: int, shortest: int, weights: Array | None
) -> Array:
    """Return BSADF at each date of one series; NaN where there is no window."""
    sequence = np.full(len(y), np.nan)
    own = None if weights is None else weights[None]
    with np.errstate(all="ignore"):
        for _, anchor, _, values in _signed_squares(y[None], lags, shortest, own):
            ends = sequence[anchor + lags + 1 :]
            np.fmax(ends, np.fmax.reduce(values[0], axis=0), out=ends)
    return _root(sequence)
