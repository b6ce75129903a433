"""The short-run dynamics of each unit, estimated with the help of the others.

A small bias in each unit's draws grows with the square root of their number, and a
short series says little of its own dynamics. So every unit is fitted by the same
candidates, the share of units that follow each is estimated from the panel, and that is
the prior of each unit: empirical Bayes.

    x_t = terms + z_t,    z_t = root z_{t-1} + u_t,    u_t is ARMA

The draws take the model of u alone. With a root of one in every candidate, the changes
of a stationary panel would pass for a moving average that all but cancels it, and the
plainest rejections would be lost.
"""

from __future__ import annotations

from dataclasses import dataclass

import numpy as np

from volroot.inference.processes import stationary
from volroot.numerics.arrays import (
    TINY,
    Array,
    lagged,
    pad_start,
    residualise,
    solve_normal,
)
from volroot.numerics.filters import ar_filter, cumulate, recurse_each, whiten

AR_GRID = np.arange(-8, 10) / 10
MA_GRID = np.delete(np.arange(-7, 9), 7) / 10
ROOTS = np.array([1.0, 0.9, 0.8, 0.6, 0.4, 0.2, 0.0])
# Longer autoregressions are fitted by least squares, at each of fewer roots.
LONGER_ORDERS, LONGER_ROOTS = (2, 3, 4, 6, 8, 12), (1.0, 0.7, 0.3)
# A moving average this near to a stationary root only restates a smaller root.
CANCELLING = 0.25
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
    """Each unit's log likelihood (N, C) under each pair of a root and a model of u."""

    likelihoods: Array
    prior: Array
    #: Which of the M models each pair has.
    model: Array
    ar: Array  # (N, M, p)
    ma: Array  # (M,)
    lags: Array  # (M,)

    def posterior(self, prior: Array) -> Array:
        best = self.likelihoods.max(axis=-1, keepdims=True)
        odds = np.exp(self.likelihoods - best) * prior
        return odds / odds.sum(axis=-1, keepdims=True)

    def shares(self, units: slice) -> Array:
        """Return the share of these units that follow each pair, found by EM."""
        ratios, shares = self.posterior(np.ones(len(self.prior)))[units], self.prior
        for _ in range(EM_STEPS):
            counts = shares * (1 / (ratios @ shares) @ ratios)
            shares = (counts + PRIOR_UNITS * self.prior) / (len(ratios) + PRIOR_UNITS)
        return shares

    def mean(self, units: slice, prior: Array) -> Dynamics:
        """Return the posterior mean of each of these units."""
        weights = self.posterior(prior)[units] @ np.eye(len(self.ma))[self.model]
        ar = np.einsum("im,imp->ip", weights, self.ar[units])
        # A lag that no unit needs would only slow the draws.
        order = 1 + np.flatnonzero(np.abs(ar).max(axis=0) > 0.02).max(initial=0)
        ar = np.array([stationary(row) for row in ar[:, :order]])
        return Dynamics(ar, weights @ self.ma, weights @ self.lags)


def fit_candidates(
    steps: Array, weights: Array, has_drift: bool, most: int
) -> Candidates:
    """Fit changes (N, T), whose `weights` are zero where a unit has none."""
    fit = _Likelihood(steps, weights, has_drift)
    none, found = np.zeros((len(steps), 0)), []
    for phi in AR_GRID:
        roots, ar = ROOTS[phi < ROOTS + 1e-9], np.full((len(steps), 1), phi)
        prior = 1.0 if phi else PLAIN_PRIOR
        found.append((fit(ar, 0.0, roots), ar, 0.0, phi != 0, prior, roots))
    for theta in MA_GRID:
        roots = ROOTS[(ROOTS + theta > CANCELLING) | (theta > 0)]
        lags = np.searchsorted(MA_STEPS, abs(theta))
        found.append((fit(none, theta, roots), none, theta, lags, 1.0, roots))
    orders = sorted({min(p, most) for p in LONGER_ORDERS} - {0, 1})
    for root in LONGER_ROOTS:
        roots = np.array([root])
        for p, ar in zip(orders, fit.autoregressions(root, orders), strict=True):
            penalty = np.where(4 * p < fit.rows, p * np.log(fit.rows) / 2, np.inf)
            likelihoods = fit(ar, 0.0, roots) - penalty[:, None]
            found.append((likelihoods, ar, 0.0, p, PLAIN_PRIOR / 2, roots))
    likelihoods, ars, mas, counts, priors, all_roots = zip(*found, strict=True)
    model = np.repeat(np.arange(len(found)), [len(each) for each in all_roots])
    is_null, odds = np.concatenate(all_roots) == 1, np.array(priors)[model]
    halves = np.where(is_null, odds[is_null].sum(), odds[~is_null].sum())
    ar = np.zeros((len(steps), len(found), max([1, *orders])))
    for k, each in enumerate(ars):
        ar[:, k, : each.shape[-1]] = each
    coefficients = ar, np.array(mas), np.array(counts)
    return Candidates(np.hstack(likelihoods), odds / halves / 2, model, *coefficients)


class _Likelihood:
    """The Gaussian likelihood of each unit, with the unknowns integrated out.

    With a = 1 - root and L the level less its first value,

        du_t + a L_{t-1} = u_t - a z_0 + drift (1 + a t).

    The variance and the drift have flat priors. z_0, and the shock that u carries into
    the sample, have their stationary distribution.
    """

    def __init__(self, steps: Array, weights: Array, has_drift: bool) -> None:
        # Each unit's changes move to the front, so that all filters start together.
        order = np.argsort(weights == 0, axis=-1, kind="stable")
        steps, weights = (np.take_along_axis(a, order, -1) for a in (steps, weights))
        steps = steps / (np.abs(steps).max(axis=-1, keepdims=True) + TINY)
        self.weights, self.has_drift = weights / weights[:, :1], has_drift
        self.rows, time = np.count_nonzero(weights, axis=-1), np.arange(steps.shape[-1])
        parts = 1.0, time, cumulate(steps)[:, :-1], steps
        self.series = np.stack(np.broadcast_arrays(*parts), axis=1)  # (N, 4, T)

    def autoregressions(self, root: float, orders: list[int]) -> list[Array]:
        """Return the coefficients (N, p) of u at each order, for one root."""
        if not orders:
            return []
        u = self.series[:, 3] + (1 - root) * self.series[:, 2]
        if root < 1:
            terms = self.series[0, : 1 + self.has_drift]
            u = residualise(u, terms, self.weights)
        rows = lagged(pad_start(u, orders[-1]), orders[-1]) * self.weights[:, None]
        gram = rows @ rows.swapaxes(1, 2)
        return [
            solve_normal(gram[:, 1 : p + 1, 1 : p + 1], gram[:, 0, 1 : p + 1])
            for p in orders
        ]

    def __call__(self, ar: Array, ma: float, roots: Array) -> Array:
        """Return the log likelihood (N, roots) of one short-run model."""
        count, _, length = self.series.shape
        rows = np.empty((count, 5, length))
        rows[:, 0] = whiten(np.eye(1, length)[0], ma)
        rows[:, 1:] = whiten(ar_filter(self.series, ar[:, None]), ma)
        rows *= self.weights[:, None]
        # Of a longer autoregression, the start is that of an AR(1) with the same sum.
        phi, a = np.clip(ar.sum(axis=-1), -0.9, 0.9)[:, None], 1 - roots
        size = 1 / np.sqrt(1 - phi**2)
        carried = size / (1 - roots * phi)
        rest = (carried * (roots + ma)) ** 2 * (1 - phi**2) * a / (1 + roots)
        mixes = np.zeros((count, len(roots), 4, 5))
        mixes[..., 0, 0] = (ma + phi * size) * (ar.shape[-1] < 2)
        mixes[..., 0, 1], mixes[..., 1, 1] = -a * carried, np.sqrt(rest)
        mixes[..., 2, 1], mixes[..., 2, 2] = self.has_drift, a * self.has_drift
        mixes[..., 3, 3], mixes[..., 3, 4] = a, 1.0
        gram = mixes @ (rows @ rows.swapaxes(1, 2))[:, None] @ mixes.swapaxes(-1, -2)
        gram += np.diag([1.0, 1.0, 1.0 - self.has_drift, 0.0])
        log_determinant = np.zeros(gram.shape[:2])
        for _ in range(3):
            pivot = np.maximum(gram[..., :1, :1], TINY)
            log_determinant += np.log(pivot[..., 0, 0])
            gram = gram[..., 1:, 1:] - gram[..., 1:, :1] * gram[..., :1, 1:] / pivot
        freedom = (self.rows - self.has_drift)[:, None]
        return (
            -(freedom * np.log(np.maximum(gram[..., 0, 0], TINY)) + log_determinant) / 2
        )
