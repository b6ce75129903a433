"""Each short-run model's likelihood under a unit root, and under mean reversion.

With x the level and d the change, a model is the weighted regression

    d_t = pi x_{t-1} + alpha + lags of d + slopes of the terms
          + sigma_t (e_t + theta e_{t-1}).

The null is pi = alpha = 0. The alternative averages over the speed of reversion and
over how far from its mean the series starts, which acts as a ridge on alpha.
"""

from __future__ import annotations

from collections.abc import Callable
from functools import partial
from itertools import chain
from typing import NamedTuple

import numpy as np

from volroot.numerics.arrays import TINY, Array, combine, difference, project
from volroot.numerics.filters import cumulate, decayed_sum
from volroot.numerics.moments import (
    ar_moments,
    eliminate,
    eliminations,
    fixed_moments,
    log_sum_exp,
    ma_moments,
)
from volroot.numerics.short_run import ShortRunModels
from volroot.numerics.terms import Terms

# The variance of the start, in stationary variances, and its prior.
SPREADS = np.array([0.25, 1.0, 5.0, 25.0])
SPREAD_PRIOR = np.array([3, 3, 2, 3]) / 11
SPEED_PRIOR_DECAY = 0.7
SMALLEST_DAMPING = 0.1
COLLINEAR = 1e-13
# Values that a tile of series, and of their small matrices, may hold to stay in cache.
SERIES_TILE = 36_000
ALGEBRA_TILE = 600_000
# Where the variables stand once the lags are partialled out.
CHANGE, LEVEL, FIXED = 0, 1, 2


def reversion_speeds(length: int, smallest_c: float) -> tuple[Array, Array]:
    """Return c / T, doubling up to white noise and beyond, and its prior."""
    c = smallest_c * 2.0 ** np.arange(30)
    speeds = np.append(c[c < 0.8 * length] / length, [1.0, 1.5])
    prior = SPEED_PRIOR_DECAY ** np.arange(len(speeds))
    return speeds, prior / prior.sum()


def start_variance(speeds: Array, theta: Array) -> Array:
    """Return the variance (speeds, models) of alpha, for a stationary start."""
    g = speeds[:, None]
    return g * ((1 + theta) ** 2 - 2 * g * theta) / (2 - g)


class ModelFits(NamedTuple):
    """For each series and model: log likelihood times prior, and lag coefficients.

    `ar` (..., models, lags) is from the regression that leaves the level free, and
    `null_lag_sum` from the one without level or terms.
    """

    null: Array
    alternative: Array
    ar: Array
    null_lag_sum: Array

    def log_ratio(self, allowed: Array | bool = True) -> Array:
        """Return the log of the averaged alternative over the averaged null."""
        both = np.where(allowed, [self.alternative, self.null], -np.inf)
        alternative, null = log_sum_exp(np.moveaxis(both, -1, 0))
        return alternative - null

    @property
    def weights(self) -> Array:
        """Each model's share of the null and alternative likelihoods together."""
        return shares(np.logaddexp(self.null, self.alternative))


def shares(logs: Array) -> Array:
    """Return weights that sum to one over the last axis, from their logs."""
    weights = np.exp(logs - logs.max(axis=-1, keepdims=True))
    return weights / weights.sum(axis=-1, keepdims=True)


class Likelihoods:
    """Fits short-run models to batches of series that have these terms."""

    def __init__(
        self, terms: Terms, models: ShortRunModels, spread_prior: Array = SPREAD_PRIOR
    ) -> None:
        self.terms, self.models = terms, models
        self.length = length = terms.basis.shape[-1] - 1
        self.z = self._regressors()
        self.log_prior = models.log_prior(length)[:, None]
        speeds, prior = reversion_speeds(length, self._smallest_c())
        self.start_prior = np.outer(prior, spread_prior).ravel()
        variance = start_variance(speeds, models.theta)
        self.start_variance = (SPREADS[:, None] * variance[:, None])[..., None]

        # Every deterministic regressor is a combination of these rows.
        self.fixed = _span([np.ones(length), *self.z[:, :-1], *difference(self.z)])
        self.constant = self.fixed.sum(axis=-1)
        self.maps = self._maps(np.append(0.0, speeds))
        # Under a moving average, a last row stands for the shock before the sample.
        rows = np.vstack([self.fixed, np.eye(1, length)])
        self.filtered = np.empty((len(models.thetas), *rows.shape))
        for filtered, ma in zip(self.filtered, models.thetas, strict=True):
            filtered[:] = decayed_sum(rows, -ma)
            filtered[-1] *= -ma

    def _regressors(self) -> Array:
        """Return the terms, besides a constant, whose slopes are fitted."""
        terms = self.terms
        return cumulate(terms.differenced) if terms.has_constant else terms.basis

    def _smallest_c(self) -> float:
        return 9.5 if self.terms.trending else 7.0

    def _charge(self, pivots: list[Array], sigma: Array) -> tuple[int, Array]:
        """Return the rows that the slopes use up, and the log determinant they add."""
        return len(pivots), sum((np.log(p) for p in pivots), np.zeros(()))

    def _maps(self, speeds: Array) -> Array:
        """Return, by speed, the target, the constant and the slopes as combinations."""
        maps = np.zeros((len(speeds), 2 + len(self.z), FIXED + len(self.fixed)))
        maps[:, 0, CHANGE], maps[:, 0, LEVEL] = 1.0, speeds
        maps[:, 1, FIXED:] = self.constant * self.terms.has_constant
        levels, changes = self.z[:, :-1], difference(self.z)
        maps[:, 2:, FIXED:] = changes @ self.fixed.T
        maps[:, 2:, FIXED:] += speeds[:, None, None] * (levels @ self.fixed.T)
        return maps

    def __call__(self, y: Array, sigma: Array, *, each_lag: bool = True) -> ModelFits:
        """Fit series (..., T + 1) with standard deviations (T,) or (..., T).

        Without `each_lag`, ``ar`` holds only the sum of the lag coefficients.
        """
        batch, lags = y.shape[:-1], self.models.orders[-1]
        y = y.reshape(-1, self.length + 1)
        sigma = sigma if sigma.ndim == 1 else sigma.reshape(len(y), -1)
        probes = np.eye(lags) if each_lag else np.ones((1, lags))
        step = ALGEBRA_TILE // (len(self.log_prior) * self.maps.size)
        fields = _in_tiles(partial(self._fit, probes), y, sigma, step)
        return ModelFits(*(f.T.reshape(*batch, *f.shape[-2::-1]) for f in fields))

    def _fit(self, probes: Array, y: Array, sigma: Array) -> tuple[Array, ...]:
        """Return the fields of `ModelFits`, with their axes reversed."""
        # In units of the first shock, whose variance also scales the priors.
        precision = (sigma[..., :1] / sigma) ** 2
        own, mixed, start = _in_tiles(
            self._moments, y, sigma, SERIES_TILE // self.length
        )
        ar_part = self._joined(own, self.fixed[None], precision, start)
        parts = [_by_order(ar_part, self.models.orders, probes, 0)]
        log_det = np.zeros((len(self.log_prior), len(y)))
        if self.models.thetas:
            ma_part = self._joined(mixed, self.filtered, precision, start)
            ma_part[-1, -1] += 1.0
            orders = self.models.ma_orders
            parts.append(_by_order(ma_part, orders, probes, 1))
            earlier = np.tile(np.log(ma_part[-1, -1]), (len(orders), 1))
            log_det[-len(earlier) :] = earlier
        gram = np.concatenate(parts, axis=-2)

        null_lag_sum = -gram[: len(probes), CHANGE].sum(axis=0)
        *_, unrestricted = eliminations(gram, gram.shape[1] - 1, COLLINEAR)
        ar = -unrestricted[: len(probes), CHANGE]
        damping = np.maximum(1 - ar.sum(axis=0), SMALLEST_DAMPING)
        # However good the fit, rounding leaves this much of the sum of squares.
        floor = COLLINEAR * own[1, 1] + TINY
        null, alternative = self._likelihoods(
            gram[len(probes) :], damping, floor, sigma
        )
        shared = self.log_prior - log_det / 2
        return null + shared, alternative + shared, ar, null_lag_sum

    def _moments(self, y: Array, sigma: Array) -> tuple[Array, ...]:
        """Return the moments of both kinds of model, and the level's first value."""
        weights = sigma[..., :1] / sigma
        if len(self.z):
            changes = difference(self.z) * weights[..., None, :]
            y = y - combine(project(difference(y) * weights, changes), self.z)
        x, precision = y - y[:, :1], weights**2
        x /= sigma[..., :1]
        own = ar_moments(x, self.fixed, precision, self.models.orders[-1])[:, :, None]
        mixed = own[:0]
        if self.models.thetas:
            mixed = ma_moments(
                x, self.filtered, precision, np.array(self.models.thetas)
            )
        return own, mixed, y[:, 0] / sigma[..., 0]

    def _joined(
        self, top: Array, fixed: Array, precision: Array, start: Array
    ) -> Array:
        """Complete the matrix; without a constant, give the level its start back."""
        count = len(top)
        gram = np.empty((top.shape[1], *top.shape[1:]))
        gram[:count], gram[count:, :count] = top, top[:, count:].swapaxes(0, 1)
        gram[count:, count:] = fixed_moments(fixed, precision)
        if not self.terms.has_constant:
            rows = slice(count, count + len(self.constant))
            for side in (gram, gram.swapaxes(0, 1)):
                side[0] += start * np.tensordot(self.constant, side[rows], 1)
        return gram

    def _likelihoods(
        self, gram: Array, damping: Array, floor: Array, sigma: Array
    ) -> tuple[Array, Array]:
        """Return the null and the averaged alternative from partialled moments."""
        gram[LEVEL] *= damping
        gram[:, LEVEL] *= damping
        speeds, size, width = self.maps.shape
        half = self.maps.reshape(-1, width) @ gram.reshape(width, -1)
        both = self.maps[:, None] @ half.reshape(speeds, size, width, -1)
        left = np.moveaxis(both.reshape(speeds, size, size, *damping.shape), 0, 2)
        pivots = []
        for _ in self.z:
            left, pivot = eliminate(left)
            pivots.append(damping**2 * np.maximum(pivot, TINY))
        used, log_det = self._charge(pivots, sigma)
        log_det = np.broadcast_to(log_det, left.shape[2:])
        ssr, shared, ones = left[0, 0], left[0, 1, 1:], np.abs(left[1, 1, 1:])
        half_rows = (self.length - used) / 2
        null = -half_rows * np.log(np.maximum(ssr[0], floor)) - log_det[0] / 2

        # The ridge on alpha leaves 1 / stretch of what a free alpha would explain.
        explained = shared**2 / (ones + TINY)
        stretch = self.start_variance * ones[:, None]
        stretch += 1
        logs = explained[:, None] / stretch
        logs += np.maximum(ssr[1:] - explained, floor)[:, None]
        np.log(logs, out=logs)
        logs *= 2 * half_rows
        logs += np.log(stretch, out=stretch)
        if len(self.z):
            logs += log_det[1:, None]
        logs *= -0.5
        return null, log_sum_exp(logs.reshape(-1, *null.shape), self.start_prior)


def _in_tiles(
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


def _by_order(moments: Array, orders: range, probes: Array, extra: int) -> Array:
    """Partial out the last `extra` variables, then the lags up to each order.

    The `probes`, combinations of the lags, ride along as rows on top, and end as
    minus that combination of the lag coefficients.
    """
    lags, size = orders[-1], len(moments)
    first_fixed = 3 if extra else lags + 2
    kept = [1, 0, *range(first_fixed, size - extra)]
    order = np.array([*kept, *range(lags + 1, 1, -1), *range(size - extra, size)])
    gram = np.zeros((len(probes) + len(order), len(order), *moments.shape[2:]))
    gram[len(probes) :] = moments[order[:, None], order]
    columns = slice(len(kept), len(kept) + lags)
    gram[: len(probes), columns] = probes[:, :lags, None, None][:, ::-1]
    stages = chain([gram], eliminations(gram, lags + extra, COLLINEAR))
    cores = [left[: len(probes) + len(kept), : len(kept)].copy() for left in stages]
    return np.concatenate(cores[extra + orders[0] :], axis=-2)


def _span(columns: list[Array]) -> Array:
    """Return orthonormal rows with the same span."""
    rows = np.array(columns)
    rows /= np.linalg.norm(rows, axis=-1, keepdims=True) + TINY
    if len(rows) == 1:
        return rows
    _, singular, basis = np.linalg.svd(rows, full_matrices=False)
    return basis[singular > 1e-9]
