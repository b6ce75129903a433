"""Kernel averages of squared residuals, and the choice of their window."""

from __future__ import annotations

import math
from collections.abc import Callable
from functools import lru_cache

import numpy as np

from volroot.numerics.arrays import (
    TINY,
    Array,
    difference,
    dot,
    median_of,
    once_if_shared,
    pad_start,
    with_first,
)
from volroot.numerics.filters import convolve, decayed_sum, exponential_sum
from volroot.numerics.tuning import WEIGHTING

# Each kernel is a function of distance / window, and about zero from 1 on.
KERNELS: dict[str, Callable[[Array], Array]] = {
    "exponential": lambda x: np.exp(-5 * x),
    "gaussian": lambda x: np.exp(-5 * x**2),
    "flat": np.ones_like,
}
CACHED_LENGTH = 20_000
# Sizes are equal within this share of their mean.
TIE = 1e-9
# Equal changes in a user's series stay equal in float32, or on top of a huge level.
RECORDED_TIE = 1e-5


def _kernel_sum(x: Array, kernel: str, window: int, sides: int) -> Array:
    if kernel == "exponential" and sides == 2:
        return exponential_sum(x, math.exp(-5 / window))
    weights = KERNELS[kernel](np.arange(window) / window)
    if sides == 1:
        return convolve(x, np.concatenate([[0.0], weights]))
    return convolve(x, np.concatenate([weights[:0:-1], weights]), window - 1)


@lru_cache(maxsize=128)
def _cached_total(length: int, kernel: str, window: int, sides: int) -> Array:
    return _kernel_sum(np.ones(length), kernel, window, sides)


def _total_weight(length: int, kernel: str, window: int, sides: int) -> Array:
    total = _cached_total if length <= CACHED_LENGTH else _cached_total.__wrapped__
    return total(length, kernel, window, sides)


def kernel_average(squares: Array, kernel: str, window: int, sides: int) -> Array:
    """Average around each date, or over the `window` dates before it."""
    sums = _kernel_sum(squares, kernel, window, sides)
    total = _total_weight(squares.shape[-1], kernel, window, sides)
    if sides == 2:
        return sums * (1 / total)
    sums[..., :window] = sums[..., window : window + 1]
    return sums / total[window]


def _held_out_average(squares: Array, kernel: str, window: int, sides: int) -> Array:
    """Average without the date's own square, from the second date on."""
    sums = _kernel_sum(squares, kernel, window, sides)
    total = _total_weight(squares.shape[-1], kernel, window, sides)
    if sides == 2:
        sums -= squares
        return sums * (1 / (total - 1))
    return sums[..., 1:] / total[1:]


def best_window(
    squares: Array, kernel: str, sides: int, criterion: str
) -> tuple[Array, Array]:
    """Return the window of least leave-one-out loss on a grid, and that loss."""
    largest = squares.shape[-1] - (sides == 1)
    count = 1 + math.ceil(
        math.log(largest / WEIGHTING.smallest_window, WEIGHTING.grid_ratio)
    )
    ratios = (largest / WEIGHTING.smallest_window) ** (np.arange(count) / (count - 1))
    grid = np.rint(WEIGHTING.smallest_window * ratios).astype(int)
    targets = squares[..., 2 - sides :]
    floor = 1e-12 * squares.mean(axis=-1, keepdims=True) + TINY
    losses = []
    for window in grid:
        fitted = _held_out_average(squares, kernel, int(window), sides)
        if criterion == "likelihood":
            precision = np.reciprocal(np.maximum(fitted, floor, out=fitted), out=fitted)
            losses.append(dot(targets, precision) - np.log(precision).sum(axis=-1))
        else:
            losses.append(((targets - fitted) ** 2).sum(axis=-1))
    return grid[np.argmin(losses, axis=0)], np.min(losses, axis=0)


@once_if_shared
def smooth_weights(squares: Array) -> Array:
    """Return one over a quick, smooth volatility: enough to choose lags by."""
    window = max(
        squares.shape[-1] // WEIGHTING.pilot_windows, WEIGHTING.smallest_window
    )
    sums = _kernel_sum(squares, "exponential", window, 2)
    sums += 1e-200
    weights = _total_weight(squares.shape[-1], "exponential", window, 2) / sums
    return np.sqrt(weights, out=weights)


def in_flat_stretch(sizes: Array, share: float = TIE) -> Array:
    """Return whether each change has the size of a neighbour, as on a pegged rate."""
    repeated = np.abs(difference(sizes)) <= share * sizes.mean(axis=-1, keepdims=True)
    flat = np.zeros(sizes.shape, dtype=bool)
    flat[..., 1:] = repeated
    flat[..., :-1] |= repeated
    return flat


def zero_where_flat(residuals: Array, levels: Array) -> Array:
    """Return residuals that are zero, and so plainly flat, while the level is flat.

    A regression on the level leaves them small but unequal there.
    """
    flat = in_flat_stretch(np.abs(difference(levels)), RECORDED_TIE)
    return np.where(flat[..., flat.shape[-1] - residuals.shape[-1] :], 0.0, residuals)


def fill_flat_stretches(squares: Array) -> Array:
    """Raise each run of equal squares to the median of the others.

    A rate pegged for years would otherwise get a volatility near zero, and with it
    all the weight. Looking for repeats rather than zeros also finds a flat
    stretch after a drift is removed, and does not depend on signs.
    """
    sizes = np.sqrt(squares)
    if not (flat := in_flat_stretch(sizes)).any():
        return squares
    tolerance = TIE * sizes.mean(axis=-1, keepdims=True)
    # The largest square always counts, so that no median is over nothing.
    moving = (~flat & (sizes > tolerance)) | (sizes == sizes.max(-1, keepdims=True))
    if squares.ndim == 1:
        typical = median_of(squares[moving])
    else:
        typical = np.nanmedian(np.where(moving, squares, np.nan), -1, keepdims=True)
    return np.where(flat, np.maximum(squares, typical), squares)


def pilot_weights(residuals: Array) -> Array:
    """Return first-round weights, which a flat stretch cannot dominate."""
    squares = fill_flat_stretches(residuals**2)
    return np.broadcast_to(smooth_weights(squares), squares.shape)


def _deviance(squares: Array, variance: Array) -> Array:
    """Return the Gaussian loss (..., 1) by which paths of the variance are compared."""
    return (np.log(variance) + squares / variance).sum(axis=-1, keepdims=True)


def forecast_variance(squares: Array) -> Array:
    """Return the likeliest exponentially weighted forecast of each square (..., T).

    It is relative to their mean. The mean itself competes too, and is spared BIC's
    ln T, having no parameters to fit.
    """
    length, mean = squares.shape[-1], squares.mean(axis=-1, keepdims=True)
    best = np.broadcast_to(mean, squares.shape)
    least = length * (np.log(mean) + 1) - math.log(length)
    surprises = pad_start((squares - mean)[..., :-1], 1)
    for decay in WEIGHTING.decays:
        recent = (1 - decay) * decayed_sum(surprises, decay)
        for share in WEIGHTING.recent_shares:
            forecast = mean + share * recent
            loss = _deviance(squares, forecast)
            best, least = np.where(loss < least, forecast, best), np.fmin(loss, least)
    return best / mean


def slow_volatility(steps: Array) -> Array:
    """Return standard deviations (..., n) for the T changes and the first level.

    Each leaves out its own date and the neighbours, and moves slowly. Sharper weights
    would follow the shocks, and bias a mean wherever those are skewed.
    """
    squares, length = fill_flat_stretches(steps**2), steps.shape[-1]
    both = np.vstack([squares.reshape(-1, length), np.ones(length)])
    floor = 1e-8 * both[:-1].mean(axis=-1, keepdims=True) + TINY
    best, least = both[:-1], np.full(floor.shape, np.inf)
    for share in WEIGHTING.slow_windows:
        decay = np.exp(-1 / max(share * length, 2))
        sums = exponential_sum(both, decay) - both
        sums[:, 1:] -= decay * both[:, :-1]
        sums[:, :-1] -= decay * both[:, 1:]
        variance = np.maximum(sums[:-1] / sums[-1], floor)
        loss = _deviance(both[:-1], variance) - WEIGHTING.constant_margin * (share > 1)
        best, least = np.where(loss < least, variance, best), np.fmin(loss, least)
    return with_first(np.sqrt(best).reshape(steps.shape))


def volatility_follows_level(values: Array, sigma: Array) -> bool:
    """Whether the shocks to a positive series are large when it is high."""
    level = values[-len(sigma) - 1 : -1]
    if sigma.max() < WEIGHTING.varies_by * sigma.min() or level.min() < 0:
        return False
    ranks = np.argsort(np.argsort([level, sigma]))
    return bool(np.min(np.corrcoef(ranks)) >= WEIGHTING.follows_level)
