"""Stationary series that copy a sample's persistence and volatility."""

from __future__ import annotations

import math
from dataclasses import dataclass

import numpy as np

from volroot.inference.processes import scrambled, stationary
from volroot.numerics.arrays import Array, lagged
from volroot.numerics.filters import recurse
from volroot.numerics.impulse import level_coefficients
from volroot.numerics.regression import (
    adf_blocks,
    coefficients,
    factor,
    lag_ceiling,
    nested_bic,
    regression_residuals,
)

RUN_IN = 25
# The upper bits of a path's hash, which are well mixed.
HASH_BITS = np.arange(16, 64, dtype=np.uint64)


def largest_stationary_root(n: int) -> float:
    """Return the most persistence that still counts as stationary in n points."""
    return 1 - 1 / math.sqrt(n)


@dataclass(frozen=True, eq=False)
class StationaryProcess:
    """Builds an autoregression from the `shocks` of dates p onwards, times noise.

    The first shocks, reversed, run the process in. They take their signs from a hash
    of the noise, so a path of noise is as long as under any other null.
    """

    shocks: Array
    ar: Array

    def __call__(self, noise: Array) -> Array:
        count = RUN_IN + len(self.ar)
        bits = (scrambled(noise)[:, None] >> np.resize(HASH_BITS, count)) & np.uint64(1)
        earlier = (2.0 * bits - 1) * np.resize(self.shocks, count)[::-1]
        later = noise[:, len(self.ar) - 1 :] * self.shocks
        return recurse(np.hstack([earlier, later]), self.ar)[:, RUN_IN:]


def fit_stationary_process(u: Array, sigma: Array | None = None) -> StationaryProcess:
    """Fit an AR(p) to a detrended series, with p of at least 1 chosen by BIC.

    Coefficients that sum to more than a stationary series may have are fitted again
    with the sum held there. The shocks stay those of the free fit: the others would
    carry the excess persistence into the draws, and a random walk would not be found.
    The regressions are weighted by `sigma`, the shocks' standard deviations, if given.
    """
    n = len(u)
    windows = lagged(u, lag_ceiling(n, 4))
    weights = np.ones(n - 1) if sigma is None else 1 / sigma
    target_row = factor([windows[1:], windows[:1]], weights[len(windows) - 2 :])[-1]
    order = 1 + int(np.argmin(nested_bic(target_row, windows.shape[-1])[1:]))
    past, level, change = blocks = adf_blocks(u, order - 1)
    weights = weights[order - 1 :]
    slopes = coefficients(lower := factor(blocks, weights))
    lags, lag_sum = slopes[:-1], min(1 + slopes[-1], largest_stationary_root(n))
    if order > 1 and lag_sum < 1 + slopes[-1]:
        lags = coefficients(factor([past, change - (lag_sum - 1) * level], weights))
    ar = level_coefficients(lag_sum, lags)
    return StationaryProcess(regression_residuals(blocks, lower), stationary(ar))
