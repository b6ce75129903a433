"""A few break dates that stand for all of them in a sum of likelihoods.

Quick regressions say roughly where each series' likelihood lies. The dates that matter
most are all taken, and the rest are sampled evenly, with weights that make up for it.
Nothing is random: the same series always gets the same dates.
"""

from __future__ import annotations

import numpy as np

from volroot.averaging.posterior import systematic_sample
from volroot.averaging.shapes.break_moments import among_breaks
from volroot.averaging.shapes.specifications import Shape, break_dates
from volroot.numerics.arrays import TINY, Array, dot, pad_start
from volroot.numerics.filters import cumulate, whiten

# The weight of dates spread without regard to the series, beside the regressions' one.
EVEN_SHARE = 0.3
TRIAL_MA = -0.55


class _QuickRegression:
    """Regressions with a break at any date, at a few values of g and one theta."""

    def __init__(
        self, precision: Array, theta: float, grid: list[float], trends: bool
    ) -> None:
        length, dates = precision.shape[-1], break_dates(precision.shape[-1])
        self.theta, self.w = theta, precision[:, None]
        self.g = np.array(grid)[:, None]
        self.places, g = slice(length - dates[-1], length - dates[0] + 1), self.g
        (ii, si, ri), (_, ss, rs), (*_, rr) = among_breaks(self.w, theta)[
            ..., self.places
        ]
        # The squared norms of the two break regressors, and their product.
        self.steps, self.ramps = ii + g * (2 * si + g * ss), ss + g * (2 * rs + g * rr)
        self.mixed = si + g * (ri + ss + g * rs)
        # A unit root leaves out the highest power of time.
        ones, time = whiten(np.array([np.ones(length), np.arange(length)]), theta)
        terms = [(g > 0) * ones]
        if trends:
            terms = [ones, (g > 0) * self._without(time, ones)]
        units = [self._unit(term) for term in terms]
        for unit in units:
            step, ramp = self._products(unit)
            self.steps, self.ramps = self.steps - step**2, self.ramps - ramp**2
            self.mixed = self.mixed - step * ramp
        self.terms = np.stack(np.broadcast_arrays(*units), axis=-2)  # (B or 1, G, q, T)
        self.weighted_terms = self.terms * self.w[..., None, :]

    def _unit(self, rows: Array) -> Array:
        return rows / np.sqrt(dot(rows * self.w, rows) + TINY)[..., None]

    def _without(self, rows: Array, term: Array) -> Array:
        unit = self._unit(term)
        return rows - dot(rows, unit * self.w)[..., None] * unit

    def _products(self, rows: Array) -> tuple[Array, Array]:
        # The ramp's regressor is the sum of the step's over all later dates.
        impulse = whiten(rows[..., ::-1] * self.w[..., ::-1], self.theta)
        sums = cumulate(impulse[..., : self.places.stop - 1])
        step = impulse[..., : self.places.stop] + self.g * sums
        return step[..., self.places], cumulate(step[..., :-1])[..., self.places]

    def gains(self, changes: Array, shapes: list[Shape]) -> list[Array]:
        """Return about the log likelihood (B, G, dates) that each break adds."""
        changes = whiten(changes, self.theta)[:, None]
        target = changes + self.g * cumulate(changes[..., :-1])
        if not self.theta:
            # Near a unit root, one lag stands for any autoregression.
            lag = pad_start(changes[..., :-1], 1)
            target[:, :2] = self._without(target[:, :2], lag)
        slopes = dot(target[..., None, :], self.weighted_terms)
        target -= (slopes[..., None, :] @ self.terms)[..., 0, :]
        # With a sum of squares of half the rows, a squared t ratio is a log likelihood.
        size = 2 * dot(target * self.w, target) / target.shape[-1] + TINY
        target *= 1 / np.sqrt(size)[..., None]
        (step, ramp), gains = self._products(target), []
        of_step = step * step / self.steps
        for shape in shapes:
            if "ramp" not in shape.terms:
                gains.append(of_step)
            elif "step" not in shape.terms:
                gains.append(ramp * ramp / self.ramps)
            else:
                slope = self.mixed / self.steps
                left = self.ramps - slope * self.mixed
                gains.append(of_step + (ramp - slope * step) ** 2 / left)
        return gains


class DateSampler:
    """Picks `count` dates for each of `shapes`, which all have a slope, or none."""

    def __init__(self, precision: Array, shapes: list[Shape], count: int) -> None:
        length = precision.shape[-1]
        self.shapes, self.count, self.dates = shapes, count, break_dates(length)
        slow = min(20 / length, 0.4)
        trials = {0.0: [0.0, slow, (slow + 1) / 2], TRIAL_MA: [0.0]}
        self.regressions = [
            _QuickRegression(precision, theta, grid, shapes[0].trends)
            for theta, grid in trials.items()
            if len(self.dates) > count
        ]

    def __call__(self, changes: Array) -> tuple[Array, Array]:
        """Return dates (B, shapes, count), and the log of the prior each stands for."""
        size, trials = len(self.dates), sum(len(r.g) for r in self.regressions)
        shares = np.full((len(changes), len(self.shapes), size), EVEN_SHARE / size)
        for regression in self.regressions:
            for k, gain in enumerate(regression.gains(changes, self.shapes)):
                gain = gain - gain.max(axis=-1, keepdims=True)
                likelihoods = np.exp(np.maximum(gain, -30, out=gain), out=gain)
                parts = 1 / (trials * likelihoods.sum(axis=-1))
                shares[:, k] += (parts[:, None] @ likelihoods)[:, 0, ::-1]
        places, chances = systematic_sample(shares.reshape(-1, size), self.count)
        shape = (*shares.shape[:2], -1)
        return self.dates[places].reshape(shape), -np.log(chances * size).reshape(shape)
