"""Linear filters along the time axis.

scipy's submodules are imported on first use: together they take longer to load
than pandas does.
"""

from __future__ import annotations

import math
from functools import lru_cache

import numpy as np

from volroot.numerics.arrays import SEGMENT, Array, dot, lagged, pad_start

# With this many dates for each series, a loop over the dates is mostly overhead.
LONG_VAR = 20
BLOCK = 16
BLOCKED_SIZE = 30_000
SINGLE_BLOCK = 128
FEW_VALUES = 4000
# A recursion on this many series runs quicker a block of dates at a time. That is
# accurate only while shocks do not grow much within a block.
MANY_SERIES, LARGEST_RESPONSE = 100, 20.0
# Up to this many autocovariances, dot products are quicker than an FFT.
DIRECT_LAGS = 64


def recurse(x: Array, ar: Array | list[float]) -> Array:
    """Return ``y_t = x_t + sum_j ar_j y_{t-j}``, started from zeros."""
    if len(ar) == 0:
        return x
    rows = x.reshape(-1, x.shape[-1])
    if len(rows) >= MANY_SERIES:
        step = _block_step(np.asarray(ar, dtype=float))
        if np.abs(step).max() < LARGEST_RESPONSE:
            return _recurse_in_blocks(rows, step).reshape(x.shape)
    return _recurse_by_date(rows, np.asarray(ar, dtype=float)).reshape(x.shape)


def _recurse_by_date(x: Array, ar: Array) -> Array:
    """Solve the recursion as a banded triangular system, a segment at a time."""
    from scipy.linalg.lapack import dtbtrs

    order, length = len(ar), x.shape[-1]
    bands = np.empty((min(length, SEGMENT + order), order + 1))
    bands[:] = np.append(-ar[::-1], 1.0)
    parts: list[Array] = []
    for start in range(0, length, SEGMENT):
        inputs, known = x[:, start : start + SEGMENT], order if start else 0
        if start:
            # With these inputs it begins with the last values of the one before.
            inputs = np.hstack([ar_filter(parts[-1][:, -order:], ar), inputs])
        solved = dtbtrs(bands[: inputs.shape[-1]].T, inputs.T, trans="T", diag="U")[0]
        parts.append(solved.T[:, known:])
    return parts[0] if len(parts) == 1 else np.hstack(parts)


def _block_step(ar: Array) -> Array:
    """Return the matrix from p earlier values and a block of inputs to its outputs."""
    order = len(ar)
    inputs = np.eye(order + BLOCK)
    inputs[:order, :order] = ar_filter(np.eye(order), ar)
    step = np.ascontiguousarray(_recurse_by_date(inputs, ar)[:, order:])
    # Products that fall below the normal range are very slow, and add nothing.
    step[np.abs(step) < 1e-150] = 0.0
    return step


def _recurse_in_blocks(x: Array, step: Array) -> Array:
    order, length = len(step) - BLOCK, x.shape[-1]
    y = np.empty((len(x), order + -(-length // BLOCK) * BLOCK))
    y[:, :order] = y[:, order + length :] = 0.0
    y[:, order : order + length] = x
    for first in range(0, length, BLOCK):
        last = first + order + BLOCK
        y[:, last - BLOCK : last] = y[:, first:last] @ step
    return y[:, order : order + length]


def ar_filter(u: Array, ar: Array) -> Array:
    """Return ``u_t - sum_j ar_j u_{t-j}``, with zeros before the start."""
    lags = ar.shape[-1]
    if lags == 0:
        return u
    past = lagged(pad_start(u, lags), lags)[..., 1:, :]
    return u - np.einsum("...j,...jt->...t", ar, past)


def quasi_difference(x: Array, root: float) -> Array:
    """Return ``x_t - root * x_{t-1}``, with the first value left as it is."""
    result = np.empty(x.shape)
    result[..., 0] = x[..., 0]
    past = x[..., :-1]
    np.subtract(x[..., 1:], past if root == 1 else root * past, out=result[..., 1:])
    return result


def convolve(x: Array, weights: Array, centre: int = 0) -> Array:
    """Return ``sum_j weights_j x_{t - j + centre}`` by FFT; x is zero outside."""
    from scipy import fft

    length = x.shape[-1]
    size = fft.next_fast_len(length + len(weights) - 1, real=True)
    spectrum = fft.rfft(x, size)
    spectrum *= fft.rfft(weights, size)
    return fft.irfft(spectrum, size)[..., centre : centre + length]


def autocovariances(x: Array) -> Array:
    """Return ``sum_t x_t x_{t-j} / T`` for j = 0..T-1."""
    from scipy import fft

    length = x.shape[-1]
    size = fft.next_fast_len(2 * length - 1, real=True)
    spectrum = fft.rfft(x, size)
    return fft.irfft(spectrum.real**2 + spectrum.imag**2, size)[..., :length] / length


def in_blocks(x: Array, before: int = 0, weights: Array | None = None) -> Array:
    """Copy `x` times any weights after `before` zeros, and fill up to whole blocks."""
    end = before + x.shape[-1]
    padded = np.empty((*x.shape[:-1], -(-end // BLOCK) * BLOCK))
    padded[..., :before] = padded[..., end:] = 0.0
    if weights is None:
        padded[..., before:end] = x
    else:
        np.multiply(x, weights, out=padded[..., before:end])
    return padded


@lru_cache(maxsize=256)
def _decay_matrix(decay: float, size: int, forward_only: bool = False) -> Array:
    steps = np.arange(size)
    matrix = decay ** np.abs(steps[:, None] - steps)
    # Products that fall below the normal range are very slow, and add nothing.
    matrix[np.abs(matrix) < 1e-150] = 0.0
    return np.triu(matrix) if forward_only else matrix


def _blocked_sum(padded: Array, decay: float) -> Array:
    """Run ``y_t = x_t + decay * y_{t-1}`` over whole blocks, overwriting `padded`.

    A recursion waits for each addition in turn; a matrix product per block does not.
    """
    matrix, blocks = _decay_matrix(decay, BLOCK, True), padded.reshape(-1, BLOCK)
    ends = (blocks @ (decay * matrix[:, -1])).reshape(*padded.shape[:-1], -1)[..., :-1]
    carried = ends.cumsum(axis=-1) if decay == 1 else decayed_sum(ends, decay**BLOCK)
    padded[..., BLOCK::BLOCK] += carried
    return (blocks @ matrix).reshape(padded.shape)


def cumulate(
    steps: Array, start: Array | float = 0.0, weights: Array | None = None
) -> Array:
    """Return the levels ``X_0 = start, X_t = X_{t-1} + steps_t * weights_t``."""
    padded = in_blocks(steps, 1, weights)
    padded[..., :1] = start
    few = padded.size < BLOCKED_SIZE
    levels = padded.cumsum(axis=-1) if few else _blocked_sum(padded, 1.0)
    return levels[..., : steps.shape[-1] + 1]


def decayed_sum(x: Array, decay: float) -> Array:
    """Return ``sum_{s <= t} decay ** (t - s) * x_s``."""
    length = x.shape[-1]
    if length <= (SINGLE_BLOCK if x.size < FEW_VALUES else 2 * BLOCK):
        return np.ascontiguousarray(x) @ _decay_matrix(decay, length, True)
    return _blocked_sum(in_blocks(x), decay)[..., :length]


def whiten(x: Array, theta: float) -> Array:
    """Divide by ``1 + theta L``."""
    return decayed_sum(x, -theta) if theta else x


def exponential_sum(x: Array, decay: float) -> Array:
    """Return ``sum_s decay ** |t - s| * x_s``.

    Within a block of dates this is one matrix product, several times quicker
    than two recursive passes. All that lies beyond the block acts like an
    addition to its first and last values.
    """
    *batch, length = x.shape
    if length <= SINGLE_BLOCK:
        return x @ _decay_matrix(decay, length)
    matrix = _decay_matrix(decay, BLOCK)
    padded = in_blocks(x)
    blocks = padded.reshape(*batch, -1, BLOCK)
    edges = blocks @ (decay * matrix[:, :: BLOCK - 1])
    padded[..., BLOCK::BLOCK] += decayed_sum(edges[..., :-1, 1], decay**BLOCK)
    padded[..., -BLOCK - 1 :: -BLOCK] += decayed_sum(edges[..., :0:-1, 0], decay**BLOCK)
    return (blocks @ matrix).reshape(padded.shape)[..., :length]


def tail_sums(x: Array) -> Array:
    """Return ``sum_{s >= t} x_s``."""
    return np.cumsum(x[..., ::-1], axis=-1)[..., ::-1]


def lagged_products(u: Array, most: int) -> Array:
    """Return ``sum_t u_t u_{t-j}`` for j = 0..most, on the last axis."""
    length = u.shape[-1]
    if most > DIRECT_LAGS:
        return length * autocovariances(u)[..., : most + 1]
    products = [dot(u[..., j:], u[..., : length - j]) for j in range(most + 1)]
    return np.stack(products, axis=-1)


def bartlett_variance(u: Array, lags: Array | int) -> Array:
    """Return Newey and West's long-run variance, at each series' own lag count."""
    most = int(np.max(lags))
    covariances = lagged_products(u, most) / u.shape[-1]
    weights = np.maximum(1 - np.arange(most + 1) / (np.asarray(lags)[..., None] + 1), 0)
    return 2 * (weights * covariances).sum(axis=-1) - covariances[..., 0]


def is_long_run(length: int, count: int) -> bool:
    """Whether the series are so few that a step of one date is too little work."""
    return length > LONG_VAR * count


def vector_recurse(x: Array, ar: Array) -> None:
    """Run a VAR in place on (time, p, series), whose first k dates are its start.

    `ar` (k, p, p) holds the coefficients at lags 1 to k. A long run of a few series is
    cut into blocks that are run side by side from zero. Each block then gets the
    response to the end of the one before.
    """
    (order, width, _), count = ar.shape, x.shape[-1]
    oldest_first, size = np.hstack(list(ar[::-1])), math.isqrt(len(x))
    done = order
    if is_long_run(len(x), count) and size > order:
        blocks, state = (len(x) - order) // size, order * width
        done = order + blocks * size
        body = x[order:done].reshape(blocks, size, width, count)
        runs = np.zeros((order + size, width, count, blocks))
        runs[order:] = body.transpose(1, 2, 3, 0)
        _step_through(runs.reshape(order + size, width, -1), oldest_first, order, order)
        response = np.zeros((order + size, width, state))
        response[:order] = np.eye(state).reshape(order, width, state)
        _step_through(response, oldest_first, order, order)
        starts = np.empty((blocks, state, count))
        starts[0] = x[:order].reshape(state, count)
        ends = runs[-order:].reshape(state, count, blocks)
        carry = response[-order:].reshape(state, state)
        for k in range(blocks - 1):
            starts[k + 1] = ends[..., k] + carry @ starts[k]
        carried = np.tensordot(response[order:], starts.transpose(1, 2, 0), 1)
        body[:] = (runs[order:] + carried).transpose(3, 0, 1, 2)
    _step_through(x, oldest_first, order, done)


def _step_through(x: Array, oldest_first: Array, order: int, first: int) -> None:
    for t in range(first, len(x)):
        x[t] += oldest_first @ x[t - order : t].reshape(-1, x.shape[-1])


def recurse_each(x: Array, ar: Array) -> Array:
    """Do as :func:`recurse` on panels (B, N, T), with coefficients (N, p) by unit.

    The units follow one another in one banded triangular system.
    """
    from scipy.linalg.lapack import dtbtrs

    (count, order), length = ar.shape, x.shape[-1]
    if order == 0:
        return x
    bands = np.ones((count, length, order + 1))
    reaches = np.arange(length)[:, None] >= np.arange(order, 0, -1)
    bands[..., :-1] = -ar[:, None, ::-1] * reaches
    inputs = x.reshape(len(x), -1).T
    solved = dtbtrs(bands.reshape(-1, order + 1).T, inputs, trans="T", diag="U")[0]
    return np.asarray(solved.T.reshape(x.shape))
