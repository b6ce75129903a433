"""Panels in which every unit has a unit root.

    du_it = loadings_i(L) f_{t - d_i} + v_it

The factor f and each unit's own part v follow short-run models of their own. All their
shocks of one date, counted after the delay d_i, share one multiplier. So the draws keep
the volatility at each date, and any dependence that the factor leaves.
"""

from __future__ import annotations

from dataclasses import dataclass

import numpy as np

from volroot.models.panel.dynamics import Dynamics, fit_candidates
from volroot.models.panel.factor import (
    around,
    find_delays,
    fit_factor,
    moved,
    places,
    standardised,
)
from volroot.models.panel.units import Units, fit_on, own_basis
from volroot.numerics.arrays import Array, difference
from volroot.numerics.filters import cumulate
from volroot.numerics.outliers import multiplier_dates
from volroot.numerics.smoothing import pilot_weights


@dataclass(frozen=True, eq=False)
class Part:
    """Series (N, T) that are driven by `shocks`, and the date of each one's sign."""

    shocks: Array
    dynamics: Dynamics
    dates: Array

    def __call__(self, noise: Array) -> Array:
        return self.dynamics.steps(noise.take(self.dates, axis=-1) * self.shocks)


@dataclass(frozen=True, eq=False)
class PanelProcess:
    """Turns noise (B, T) into panels (B, N, T + 1)."""

    common: Part
    own: Part
    loadings: Array
    delays: Array
    #: Whether each unit moves at each date (N, T).
    moves: Array
    #: How far each unit went while it was not observed (N, T), if any has a gap.
    leaps: Array | None = None

    @property
    def lags(self) -> Array:
        """About how many lags each unit needs."""
        return np.maximum(self.own.dynamics.lags, self.common.dynamics.lags / 2)

    def __call__(self, noise: Array) -> Array:
        steps = self.own(noise)
        steps += self.loadings @ around(self.common(noise)[:, 0])
        if room := np.abs(self.delays).max():
            back = places(self.delays, room, noise.shape[-1])
            steps = steps[:, np.arange(len(back))[:, None], back]
        if self.leaps is not None:
            return cumulate(steps * self.moves + noise[:, None] * self.leaps)
        return cumulate(steps, weights=None if self.moves.all() else self.moves)


def common_weights(steps: Array, has_change: Array) -> Array:
    """Return one over the volatility that the units share (T,).

    A unit's own estimate would move with its shocks, and bias its dynamics.
    """
    squares = standardised(steps, has_change) ** 2
    mean = squares.sum(axis=0) / np.maximum(has_change.sum(axis=0), 1)
    return pilot_weights(np.sqrt(np.where(has_change.any(axis=0), mean, 1.0)))


def driftless_changes(x: Array, units: Units) -> Array:
    """Return the changes (N, T) less those of the terms."""
    steps, terms = difference(x) * units.has_change, units.terms.differenced
    if not len(terms):
        return steps
    centred = steps - fit_on(steps, own_basis(terms, units.has_change))
    weights = common_weights(centred, units.has_change)
    basis = own_basis(terms, weights * units.has_change)
    return steps - fit_on(steps * weights, basis) / weights


def fit_process(
    x: Array, units: Units, is_filled: Array | None, most: int
) -> PanelProcess:
    """Fit the null to forward-filled levels (N, n), with up to `most` lags."""
    steps, present = driftless_changes(x, units), units.has_change
    delays = find_delays(standardised(steps * common_weights(steps, present), present))
    room, length = int(np.abs(delays).max()), steps.shape[-1]
    filled = np.zeros(steps.shape, bool) if is_filled is None else is_filled[:, :-1]
    steps, present, filled = (moved(a, delays, room) for a in (steps, present, filled))
    overall = common_weights(steps, present)
    factor, loadings = fit_factor(steps, overall * present)
    own = (steps - loadings @ around(factor)) * present
    seen = np.atleast_2d(present.any(axis=0))

    def part(steps: Array, dynamics: Dynamics, present: Array, follows: Array) -> Part:
        dates = np.maximum.accumulate(np.where(follows, 0, np.arange(len(factor))), -1)
        return Part(dynamics.shocks(steps) * present, dynamics, (dates - room) % length)

    weights = np.vstack([overall * seen, common_weights(own, present) * present])
    fits = fit_candidates(np.vstack([factor, own]), weights, units.terms.trending, most)
    first, rest = slice(1), slice(1, None)
    shares, shared = fits.estimated_prior(rest), _follows(factor[None], seen)
    # One series says little, so half of the factor's prior is what the units follow.
    common = fits.mean(first, (shares + fits.prior) / 2)
    follows = filled | shared | _follows(own, present)
    return PanelProcess(
        part(factor[None], common, seen, shared),
        part(own, fits.mean(rest, shares), present, follows),
        loadings,
        delays,
        units.has_change,
        _leaps(x, units),
    )


def _leaps(x: Array, units: Units) -> Array | None:
    """Return the changes across gaps, less those of the terms."""
    if not (gaps := units.gaps).any():
        return None
    leaps = difference(units.less_fit_to_changes(x, units.has_change)) * (gaps > 0)
    # The error of an estimated drift adds to the variance of each.
    share = units.terms.trending * gaps / units.change_counts[:, None]
    return leaps / np.sqrt(1 + share)


def _follows(steps: Array, present: Array) -> Array:
    """Return whether each change lies in an episode that an earlier outlier opened."""
    follows = np.zeros(steps.shape, bool)
    for row, changes, is_present in zip(follows, steps, present, strict=True):
        if (dates := multiplier_dates(changes[is_present])) is not None:
            row[is_present] = dates != np.arange(len(dates))
    return follows
