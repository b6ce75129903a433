"""Forecasts from the error correction model, and how far they may miss."""

from __future__ import annotations

from dataclasses import dataclass
from functools import cached_property

import numpy as np

from volroot.averaging.marginal import probabilities
from volroot.models.cointegration.system import System
from volroot.models.cointegration.tuning import COINTEGRATION
from volroot.models.cointegration.vecm import (
    ErrorCorrection,
    transposed,
    weighted_slopes,
)
from volroot.numerics.arrays import TINY, Array, difference
from volroot.numerics.filters import cumulate, tail_sums, whiten
from volroot.numerics.outliers import NORMAL_MEDIAN
from volroot.numerics.regression import terms_in_play
from volroot.numerics.smoothing import fill_flat_stretches, pilot_weights
from volroot.numerics.terms import Terms


def _since_the_last_change(squares: Array) -> Array:
    """Return the posterior probability that the present variance began at each date.

    The variance is constant between changes, with a vague inverse gamma prior.
    `squares` are in units of the typical variance.
    """
    from scipy.special import gammaln

    sums, n, hazard = cumulate(squares), len(squares), COINTEGRATION.variance_hazard
    prior_count, prior_sum = COINTEGRATION.variance_count, COINTEGRATION.variance_sum
    # The log likelihood of the squares before each date, if a regime ends there.
    before = np.zeros(n + 1)
    for end in range(1, n + 1):
        counts = end - np.arange(end)
        half = (prior_count + counts) / 2
        regime = gammaln(half) - half * np.log(prior_sum + sums[end] - sums[:end])
        regime += prior_count / 2 * np.log(prior_sum) - gammaln(prior_count / 2)
        logs = before[:end] + regime + np.log1p(-hazard) * (counts - 1)
        before[end] = np.logaddexp.reduce(logs) + np.log(hazard)
    return probabilities(logs)


@dataclass(frozen=True, eq=False)
class LatestVolatility:
    """The regimes of variance (p, dates) that may be each series' present one.

    Each has a probability, a sum of squares and a count: its next shock is Student's t.
    """

    posterior: Array
    sums: Array
    counts: Array
    correlation_factor: Array

    @classmethod
    def of(cls, shocks: Array) -> LatestVolatility:
        shocks = shocks[:, -COINTEGRATION.latest_shocks :]
        squares = fill_flat_stretches(shocks**2) + TINY
        typical = np.median(squares, axis=-1, keepdims=True) / NORMAL_MEDIAN**2
        posterior = np.array([_since_the_last_change(row) for row in squares / typical])
        correlation = np.corrcoef(shocks * pilot_weights(shocks))
        factor = np.linalg.cholesky(correlation + 1e-10 * np.eye(len(shocks)))
        counts = COINTEGRATION.variance_count + np.arange(shocks.shape[-1], 0, -1)
        sums = COINTEGRATION.variance_sum * typical + tail_sums(squares)
        return cls(posterior, sums, counts, factor)

    def shocks(self, generator: np.random.Generator, count: int, steps: int) -> Array:
        """Return future shocks (count, p, steps), with one variance for each path."""
        width, chosen = len(self.sums), generator.random(count)
        cumulative = self.posterior.cumsum(axis=-1)[:, :-1]
        first = np.transpose([np.searchsorted(row, chosen) for row in cumulative])
        sums = self.sums[np.arange(width), first]
        variances = sums / generator.chisquare(self.counts[first])
        normal = generator.standard_normal((count, width, steps))
        return np.sqrt(variances)[..., None] * (self.correlation_factor @ normal)


@dataclass(frozen=True, eq=False)
class Forecaster:
    """Carries a system on over dates whose terms are `later` (q, steps).

    The last observations lie by `leap` (p, n) beyond those that were fitted.
    """

    system: System
    fit: ErrorCorrection
    terms: Terms
    later: Array
    leap: Array

    @cached_property
    def _filtered_leap(self) -> Array:
        """The same for the series without their moving average."""
        return whiten(self.leap, self.system.short_run.theta)

    def volatility(self) -> LatestVolatility:
        """Return the latest volatility, to which a leap belongs."""
        shocks = self.fit.shocks
        leaps = difference(self._filtered_leap)[:, -shocks.shape[-1] :]
        return LatestVolatility.of(shocks + leaps)

    def _carried_on(self, rows: Array) -> Array:
        """Return the later values of rows that are combinations of the terms."""
        known = self.terms.matrix[:, -rows.shape[-1] :]
        return weighted_slopes(rows, known, np.ones(rows.shape[-1])) @ self.later

    def _changes(self, pi: Array, psi: Array, x: Array, shocks: Array) -> Array:
        """Return the changes (B, p, steps) that follow x, under one model or B."""
        fit, system, (count, width, steps) = self.fit, self.system, shocks.shape
        free = self._carried_on(terms_in_play(fit.terms.free, fit.lags))
        changes = shocks + psi[..., : len(free)] @ free
        changes += pi[..., width:] @ self._carried_on(fit.terms.restricted)
        slopes = np.concatenate([pi[..., :width], psi[..., len(free) :]], axis=-1)
        # The level, then the changes at lags 1 to k.
        past = transposed(difference(x[..., -fit.lags - 2 :])[..., ::-1])
        state = np.hstack([x[..., -1], past[:, : fit.lags].reshape(count, -1)])
        for h in range(steps):
            changes[..., h] += (slopes @ state[..., None])[..., 0]
            lags = np.hstack([changes[..., h], state[:, width:]])[:, : fit.lags * width]
            state = np.hstack([state[:, :width] + changes[..., h], lags])
        if not (theta := system.short_run.theta):
            return changes
        # Put back the moving average, which the drift never had.
        drift = system.terms.drift(system.y)
        later = self._carried_on(drift)
        last = (past[:, 0] - drift[:, -1] / (1 + theta))[..., None]
        u = np.concatenate([last, changes - later / (1 + theta)], axis=-1)
        return later + u[..., 1:] + theta * u[..., :-1]

    def expected(self) -> Array:
        """Return the expected departures (p, steps) from the last observation."""
        fit, none = self.fit, np.zeros((1, len(self.fit.x), self.later.shape[-1]))
        x = (fit.x + self._filtered_leap)[None]
        changes = self._changes(fit.alpha @ fit.beta.T, fit.psi, x, none)
        return changes[0].cumsum(axis=-1)

    def errors(
        self, volatility: LatestVolatility, generator: np.random.Generator, rows: range
    ) -> Array:
        """Return how far (B, p, steps) some futures lie from the forecast.

        Each follows a draw from the fitted model, which is fitted and forecast again.
        """
        fit, count = self.fit, len(rows)
        x = fit.drawn(generator, count)
        pi, psi = fit.refitted(x)
        shocks = volatility.shocks(generator, count, self.later.shape[-1])
        x = x + self._filtered_leap
        future = self._changes(fit.alpha @ fit.beta.T, fit.psi, x, shocks)
        forecast = self._changes(pi, psi, x, 0 * shocks)
        return np.abs(np.cumsum(future - forecast, axis=-1))
