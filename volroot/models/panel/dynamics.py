"""The short-run dynamics of each unit, estimated with the help of the others.

A small bias in each unit's draws grows with the square root of their number, and a short
series says little of its own dynamics. So every unit is fitted by the same candidates,
the share of units that follow each is estimated from the panel, and that is the prior
of each unit: empirical Bayes.
"""

from __future__ import annotations

from dataclasses import dataclass

import numpy as np

from volroot.inference.processes import stationary
from volroot.numerics.arrays import TINY, Array, dot, lagged, pad_start, solve_normal
from volroot.numerics.filters import ar_filter, recurse_each, whiten

AR_GRID = np.arange(-8, 10) / 10
MA_GRID = np.delete(np.arange(-7, 9), 7) / 10
# The prior of white noise and of each longer autoregression, beside 1 for a grid point.
PLAIN_PRIOR = 8.0
# That prior counts as this many units.
PRIOR_UNITS, EM_STEPS = 0.5, 100
# A moving average beyond each of these needs one more lag in the regression.
MA_STEPS = (0.0, 0.25, 0.55)


@dataclass(frozen=True, eq=False)
class Dynamics:
    """Each unit's `ar` (N, p) and `ma` (N,), and about how many `lags` they need."""

    ar: Array
    ma: Array
    lags: Array

    def shocks(self, steps: Array) -> Array:
        """Return the shocks (N, T) behind these changes."""
        return recurse_each(ar_filter(steps, self.ar)[None], -self.ma[:, None])[0]

    def steps(self, shocks: Array) -> Array:
        """Return the changes (B, N, T) that these shocks make; it overwrites them."""
        if self.ma.any():
            shocks[..., 1:] += self.ma[:, None] * shocks[..., :-1]
        return recurse_each(shocks, self.ar)


@dataclass(frozen=True, eq=False)
class Candidates:
    """Each unit's log likelihood (N, M) under each model, with its coefficients."""

    likelihoods: Array
    ar: Array  # (N, M, p)
    ma: Array  # (M,)
    lags: Array  # (M,)
    prior: Array  # (M,)

    def posterior(self, prior: Array) -> Array:
        best = self.likelihoods.max(axis=-1, keepdims=True)
        odds = np.exp(self.likelihoods - best) * prior
        return odds / odds.sum(axis=-1, keepdims=True)

    def shares(self) -> Array:
        """Return the share of the units that follow each model, by the EM algorithm."""
        ratios, shares = self.posterior(np.ones(len(self.prior))), self.prior
        for _ in range(EM_STEPS):
            counts = shares * (1 / (ratios @ shares) @ ratios)
            shares = (counts + PRIOR_UNITS * self.prior) / (len(ratios) + PRIOR_UNITS)
        return shares

    def mean(self, prior: Array) -> Dynamics:
        """Return each unit's posterior mean."""
        weights = self.posterior(prior)
        ar = np.einsum("im,imp->ip", weights, self.ar)
        # A lag that no unit needs would only slow the draws.
        order = 1 + np.flatnonzero(np.abs(ar).max(axis=0) > 0.02).max(initial=0)
        ar = np.array([stationary(row) for row in ar[:, :order]])
        return Dynamics(ar, weights @ self.ma, weights @ self.lags)


def fit_candidates(
    steps: Array, weights: Array, has_drift: bool, most: int
) -> Candidates:
    """Fit changes (N, T), whose `weights` are zero where a unit has none."""
    # Each unit's changes move to the front, so that all filters start together.
    order = np.argsort(weights == 0, axis=-1, kind="stable")
    steps, weights = (np.take_along_axis(a, order, -1) for a in (steps, weights))
    steps = steps / (np.abs(steps).max(axis=-1, keepdims=True) + TINY)
    fit = _Likelihood(weights, has_drift)
    (count, length), most = steps.shape, max(most, 1)
    ones, found = np.ones(length), []
    first = np.eye(1, length)[0]
    for phi in AR_GRID:
        e, drift = (ar_filter(u, np.array([phi])) for u in (steps, ones))
        found.append(fit(e, drift, first * phi / np.sqrt(1 - phi**2)))
    for theta in MA_GRID:
        found.append(fit(*(whiten(u, theta) for u in (steps, ones, theta * first))))
    ar = np.zeros((count, len(found) + most - 1, most))
    ar[:, : len(AR_GRID), 0] = AR_GRID
    past = lagged(pad_start(steps, most), most)[:, 1:] * weights[:, None]
    gram, moments = past @ past.swapaxes(1, 2), dot(past, (steps * weights)[:, None])
    for p in range(2, most + 1):
        ar[:, len(found), :p] = slopes = solve_normal(gram[:, :p, :p], moments[:, :p])
        e = ar_filter(steps, slopes)
        likelihood = fit(e, 1 - slopes.sum(-1, keepdims=True) * ones, 0 * ones)
        penalty = p * np.log(fit.rows) / 2
        found.append(np.where(4 * p < fit.rows, likelihood - penalty, -np.inf))
    longer = np.arange(2, most + 1)
    prior = np.r_[np.where(AR_GRID, 1, PLAIN_PRIOR), np.ones(len(MA_GRID))]
    prior = np.r_[prior, np.full(len(longer), PLAIN_PRIOR / max(len(longer) / 3, 1))]
    return Candidates(
        np.stack(found, axis=-1),
        ar,
        np.r_[0 * AR_GRID, MA_GRID, 0 * longer],
        np.r_[AR_GRID != 0, np.searchsorted(MA_STEPS, np.abs(MA_GRID)), longer],
        prior / prior.sum(),
    )


class _Likelihood:
    """The Gaussian likelihood of filtered changes, with the unknowns integrated out.

    Those are the variance, any drift, and a shock from before the sample.
    """

    def __init__(self, weights: Array, has_drift: bool) -> None:
        self.weights, self.has_drift = weights, has_drift
        self.rows = np.count_nonzero(weights, axis=-1)

    def __call__(self, e: Array, drift: Array, start: Array) -> Array:
        e, drift, start = (self.weights * u for u in (e, drift, start))
        precision = dot(start, start) + self.weights[:, 0] ** 2

        def product(a: Array, b: Array) -> Array:
            return dot(a, b) - dot(a, start) * dot(b, start) / precision

        ssr, determinant = product(e, e), precision / self.weights[:, 0] ** 2
        if self.has_drift:
            size = product(drift, drift) + TINY
            ssr, determinant = ssr - product(e, drift) ** 2 / size, determinant * size
        freedom = self.rows - self.has_drift
        return -(freedom * np.log(np.maximum(ssr, TINY)) + np.log(determinant)) / 2
