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

from volroot.averaging.grid import ErrorModels, ShortRunFilter
from volroot.averaging.marginal import integrate_out, log_marginal, probabilities
from volroot.inference.processes import stationary
from volroot.models.panel.tuning import PANEL
from volroot.numerics.arrays import (
    TINY,
    Array,
    lagged,
    pad_start,
    residualise,
    solve_normal,
)
from volroot.numerics.filters import ar_filter, cumulate, recurse_each, whiten

EM_STEPS = 100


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
        return probabilities(self.likelihoods + np.log(prior))

    def estimated_prior(self, units: slice) -> Array:
        """Return the share of these units that follow each pair, found by EM."""
        ratios, shares = probabilities(self.likelihoods[units]), self.prior
        for _ in range(EM_STEPS):
            counts = shares * (1 / (ratios @ shares) @ ratios)
            counts += PANEL.prior_units * self.prior
            shares = counts / (len(ratios) + PANEL.prior_units)
        return shares

    def mean(self, units: slice, prior: Array) -> Dynamics:
        """Return the posterior mean of each of these units."""
        weights = self.posterior(prior)[units] @ np.eye(len(self.ma))[self.model]
        ar = np.einsum("im,imp->ip", weights, self.ar[units])
        # A lag that no unit needs would only slow the draws.
        order = 1 + np.flatnonzero(np.abs(ar).max(axis=0) > 0.02).max(initial=0)
        ar = np.array([stationary(row) for row in ar[:, :order]])
        return Dynamics(ar, weights @ self.ma, weights @ self.lags)


def _grid() -> ErrorModels:
    """Return every root with each AR(1) and MA(1), white noise among them."""
    phis, thetas = (
        np.arange(round(10 * low), round(10 * high) + 1) / 10
        for low, high in (PANEL.ar_range, PANEL.ma_range)
    )
    filters = [ShortRunFilter(phi=phi) for phi in phis]
    filters += [ShortRunFilter(theta=theta) for theta in thetas if theta]
    return ErrorModels.of(
        (each, 1 - root, 1.0 if each.phi or each.theta else PANEL.white_noise_odds)
        for each in filters
        for root in PANEL.roots
        if each.theta >= 0 or root + each.theta > PANEL.cancelling
    )


def fit_candidates(
    steps: Array, weights: Array, has_drift: bool, most: int
) -> Candidates:
    """Fit changes (N, T), whose `weights` are zero where a unit has none."""
    fit = _Likelihood(steps, weights, has_drift)
    grid, found = _grid(), []
    for short_run, own in grid.groups:
        phi, theta, roots = short_run.phi, short_run.theta, 1 - grid.g[own]
        ar = np.full((len(steps), 0 if theta else 1), phi)
        lags = int(np.searchsorted(PANEL.ma_steps, abs(theta))) + (phi != 0)
        found.append(
            (fit(ar, theta, roots), ar, theta, lags, grid.prior[own][0], roots)
        )
    orders = sorted({min(p, most) for p in PANEL.longer_orders} - {0, 1})
    for root in PANEL.longer_roots:
        roots = np.array([root])
        for p, ar in zip(orders, fit.autoregressions(root, orders), strict=True):
            penalty = np.where(4 * p < fit.rows, p * np.log(fit.rows) / 2, np.inf)
            likelihoods = fit(ar, 0.0, roots) - penalty[:, None]
            found.append((likelihoods, ar, 0.0, p, PANEL.white_noise_odds / 2, roots))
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
        ssr, log_det = integrate_out(gram)
        return log_marginal(ssr, (self.rows - self.has_drift)[:, None], log_det)
