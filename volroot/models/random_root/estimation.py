"""Gaussian quasi-ML for shocks whose variance is ``sigma2 + omega2 * x ** 2``."""

from __future__ import annotations

import math
from dataclasses import dataclass

import numpy as np

from volroot.data.sample import Sample
from volroot.numerics.arrays import TINY, Array, dot
from volroot.numerics.regression import adf_blocks, coefficients, factor, stack_rows

PAPER_NAMES = {"constant": "alpha", "trend": "beta"}
GRID_POINTS = 12
MAX_STEPS = 60
TOLERANCE = 1e-7
# The search stops where omega2 * x**2 is this multiple of sigma2 at a small |x|.
LARGEST_SHARE = 1e4


@dataclass(frozen=True)
class VarianceFit:
    """The ratio omega2 / sigma2 of each series, and how the search ended."""

    ratio: Array
    converged: Array
    at_upper_bound: Array


def _weighted_fit(
    x: Array, target: Array, weights: Array, free_slope: bool
) -> tuple[Array, Array]:
    """Return the squared residuals and their weighted sum."""
    if free_slope:
        weighted = x * weights
        slope = dot(weighted, target) / (dot(weighted, x) + TINY)
        target = target - slope[:, None] * x
    squares = target * target
    return squares, dot(squares, weights) + TINY


def fit_variance_ratio(
    x: Array, target: Array, free_slope: bool = False
) -> VarianceFit:
    """Maximise the likelihood over omega2 / sigma2 >= 0 for a whole batch.

    `target` holds the shocks, or with `free_slope` the shocks plus a multiple of
    `x`. sigma2 and that multiple are concentrated out. The search runs over
    ``u = log(1 + ratio * max(x ** 2))``, which takes in the boundary at zero and
    many orders of magnitude: first on a grid, then by safeguarded Newton steps.
    """
    batch, length = x.shape[:-1], x.shape[-1]
    x, target = x.reshape(-1, length), target.reshape(-1, length)
    size = np.abs(x).max(axis=-1) + TINY
    x = x / size[:, None]
    x2 = x * x
    small = np.partition(x2, length // 4, axis=-1)[:, length // 4]
    top = np.log(LARGEST_SHARE / np.where(small > 0, np.maximum(small, 1e-200), 1e-4))

    def loss(u: Array) -> Array:
        relative = np.expm1(u)[:, None] * x2
        relative += 1
        total = _weighted_fit(x, target, 1 / relative, free_slope)[1]
        return np.log(relative, out=relative).sum(axis=-1) + length * np.log(total)

    grid = np.linspace(0, 1, GRID_POINTS)[:, None] ** 1.5 * top
    best, series = np.argmin([loss(u) for u in grid], axis=0), np.arange(len(x))
    u = grid[best, series]
    low = grid[np.maximum(best - 1, 0), series]
    high = grid[np.minimum(best + 1, GRID_POINTS - 1), series]
    active = series
    for _ in range(MAX_STEPS):
        here = u[active]
        slope, curvature = _derivatives(x[active], target[active], here, free_slope)
        low[active] = left = np.where(slope < 0, here, low[active])
        high[active] = right = np.where(slope < 0, high[active], here)
        newton = here - slope / np.maximum(curvature, 1e-100)
        inside = (newton >= left) & (newton <= right)
        u[active] = np.where(inside, newton, (left + right) / 2)
        active = active[np.abs(u[active] - here) > TOLERANCE]
        if len(active) == 0:
            break
    return VarianceFit(
        (np.expm1(u) / size / size).reshape(batch),
        ~np.isin(series, active).reshape(batch),
        (u >= top - TOLERANCE).reshape(batch),
    )


def _derivatives(
    x: Array, target: Array, u: Array, free_slope: bool
) -> tuple[Array, Array]:
    """Return the first two derivatives in u of minus twice the log likelihood."""
    length, x2 = x.shape[-1], x * x
    weights = 1 / (1 + np.expm1(u)[:, None] * x2)
    squares, total = _weighted_fit(x, target, weights, free_slope)
    # How fast each log variance grows with u.
    rate = x2 * weights * np.exp(u)[:, None]
    tilted = squares * weights * rate
    mean_rate = tilted.sum(axis=-1) / total
    slope = rate.sum(axis=-1) - length * mean_rate
    variation = 2 * dot(tilted, rate) / total - mean_rate**2
    return slope, slope - dot(rate, rate) + length * variation


@dataclass(frozen=True)
class Estimates:
    """Parameters in the user's units; a NaN standard error marks a boundary."""

    params: dict[str, float]
    errors: dict[str, float]
    converged: bool


def estimate(u: Array, lags: int, sample: Sample) -> Estimates:
    """Estimate the model on one detrended series, with sandwich standard errors."""
    past, level, target = blocks = adf_blocks(u, lags)
    x, slopes = level[0], coefficients(factor(blocks))
    settled = False
    for _ in range(MAX_STEPS):
        fit = fit_variance_ratio(x, target[0] - slopes[:-1] @ past, free_slope=True)
        weights = 1 / np.hypot(1, np.sqrt(fit.ratio) * x)
        previous, slopes = slopes, coefficients(factor(blocks, weights))
        if settled := bool(np.abs(slopes - previous).max() < 1e-6):
            break
    regressors = stack_rows(blocks[:-1])
    shocks = (target[0] - slopes @ regressors) * weights
    sigma2 = float(np.mean(shocks**2)) + TINY
    rho_error = _sandwich(regressors * weights, shocks)[-1]
    variance_rows = np.array([(x * weights) ** 2, weights**2])
    at_zero = fit.ratio == 0
    variance_errors = _sandwich(variance_rows[int(at_zero) :], shocks**2 - sigma2)
    # The terms enter the shocks through the whole autoregressive filter.
    terms = sample.terms.matrix
    filtered = [_filter_term(row, lags, slopes) for row in terms]
    term_errors = _sandwich(np.reshape(filtered, (-1, len(x))) * weights, shocks)

    scale = sample.scale
    names = [PAPER_NAMES.get(name, name) for name in sample.terms.names]
    params = dict(zip(names, sample.params(u).tolist(), strict=True))
    errors = dict(zip(names, (term_errors * scale).tolist(), strict=True))
    params |= {
        "rho": 1 + float(slopes[-1]),
        "omega2": float(fit.ratio) * sigma2,
        "sigma2": sigma2 * scale * scale,
    }
    errors |= {
        "rho": float(rho_error),
        "omega2": math.nan if at_zero else float(variance_errors[0]),
        "sigma2": float(variance_errors[-1]) * scale * scale,
    }
    if fit.at_upper_bound:
        errors["sigma2"] = math.nan
    return Estimates(params, errors, settled and bool(fit.converged))


def _filter_term(term: Array, lags: int, slopes: Array) -> Array:
    blocks = adf_blocks(term, lags)
    return blocks[-1][0] - slopes @ stack_rows(blocks[:-1])


def _sandwich(rows: Array, residuals: Array) -> Array:
    """Return heteroskedasticity-robust standard errors of a regression."""
    if len(rows) == 0:
        return np.zeros(0)
    sizes = np.abs(rows).max(axis=-1) + 1e-150
    influence = np.linalg.pinv((rows / sizes[:, None]).T) * residuals
    return np.linalg.norm(influence, axis=-1) / sizes
