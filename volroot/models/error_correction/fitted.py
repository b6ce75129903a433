"""The estimates of each unit's equation, and draws that have its relation."""

from __future__ import annotations

import math
from dataclasses import dataclass

import numpy as np

from volroot.inference.processes import stationary
from volroot.models.cointegration.vecm import transposed
from volroot.models.error_correction.equations import Equations
from volroot.numerics.arrays import TINY, Array, combine
from volroot.numerics.filters import recurse_each
from volroot.numerics.impulse import largest_root, level_coefficients
from volroot.numerics.regression import coefficients, factor

# A draw may grow by this factor over the sample before its roots are shrunk.
MOST_GROWTH = 100.0
# The leverage of a row that has a dummy of its own is one, and its residual zero.
MOST_LEVERAGE = 0.99


@dataclass(frozen=True, eq=False)
class FittedEquations:
    """The `equations` of some `series` (N, p, n), fitted."""

    series: Array
    equations: Equations

    @property
    def width(self) -> int:
        return self.series.shape[1]

    @property
    def lower(self) -> Array:
        return self.equations.factor(self.series)

    @property
    def slopes(self) -> Array:
        """The coefficients (N, size - 1) of the `variables`; the adjustment is last."""
        return coefficients(self.lower)

    @property
    def long_runs(self) -> Array:
        """Each unit's own long-run coefficients (N, p - 1)."""
        return -self.slopes[:, -self.width : -1] / self.slopes[:, -1:]

    def with_covariance(self, series: Array) -> tuple[Array, Array]:
        """Return the slopes of series (..., N, p, n), and their HC3 covariance."""
        equations, rows = self.equations, self.equations.net_rows(series)
        lower = factor([rows.reshape(-1, *rows.shape[-2:])])
        lower = lower.reshape(*rows.shape[:-1], -1)
        slopes, inverse = coefficients(lower), np.linalg.inv(lower[..., :-1, :-1])
        residuals = rows[..., -1, :] - combine(slopes, rows[..., :-1, :])
        orthonormal = inverse @ rows[..., :-1, :]
        leverage = np.sum(orthonormal**2, axis=-2) + equations.leverage_of_terms
        residuals /= 1 - np.minimum(leverage, MOST_LEVERAGE)
        scores = transposed(inverse) @ orthonormal * residuals[..., None, :]
        return slopes, scores @ transposed(scores)

    def drawn_at(self, long_run: Array, adjustments: Array) -> RelationProcess:
        """Return the draws with this long run and these speeds (N,), refitted."""
        equations, width = self.equations, self.width
        rows = equations.net_rows(self.series)
        gap = rows[:, -2] - long_run @ rows[:, -width - 1 : -2]
        changes, left = rows[:, : -width - 1], rows[:, -1] - adjustments[:, None] * gap
        slopes = coefficients(factor([changes, left[:, None]]))
        weights = equations.weights
        residuals = (left - combine(slopes, changes)) / (weights + TINY)
        residuals *= weights > 0
        counts = np.count_nonzero(weights, axis=-1) / equations.df_resid(width)
        own_lags = slice(0, width * equations.lags, width)
        ar = [*map(level_coefficients, 1 + adjustments, slopes[:, own_lags])]
        limit = MOST_GROWTH ** (1 / residuals.shape[-1])
        ar = [stationary(each) if largest_root(each) > limit else each for each in ar]
        shocks = residuals * np.sqrt(counts)[:, None]
        return RelationProcess(self.series, np.array(ar), residuals, shocks)


@dataclass(frozen=True, eq=False)
class RelationProcess:
    """Turns noise (B, m) into series (B, N, p, n) whose regressors are the data's.

    Other `shocks` take the place of the `residuals`, and y passes the difference on
    through its own coefficients `ar`.
    """

    series: Array
    ar: Array
    residuals: Array
    shocks: Array

    def __call__(self, noise: Array) -> Array:
        drawn = np.repeat(self.series[None], len(noise), axis=0)
        surprises = noise[:, None] * self.shocks - self.residuals
        drawn[:, :, 0, -noise.shape[-1] :] += recurse_each(surprises, self.ar)
        return drawn


def half_life_at(adjustment: float) -> float:
    """Return when half of a gap has closed, if it changes by this share each period."""
    if not -1 < adjustment < 0:
        return 0.0 if -2 < adjustment < 0 else math.inf
    return math.log(0.5) / math.log1p(adjustment)
