"""Testing each sum of the coefficients, and searching for those that are accepted."""

from __future__ import annotations

import math
from dataclasses import dataclass, replace
from functools import cached_property

import numpy as np

from volroot.components.volatility import VolatilityFilter
from volroot.inference.distributions import NORMAL
from volroot.inference.plan import Plan
from volroot.inference.processes import at_shared_dates
from volroot.inference.runner import Runner
from volroot.interface.exceptions import DataError
from volroot.models.persistence.curve import ConfidenceCurve
from volroot.numerics.arrays import Array
from volroot.numerics.filters import ar_filter, recurse
from volroot.numerics.impulse import largest_root, level_coefficients
from volroot.numerics.regression import (
    adf_blocks,
    coefficients,
    factor,
    regression_residuals,
)
from volroot.numerics.smoothing import zero_where_flat

# Draws that would grow by more than this factor lose their shocks to rounding. The t
# ratio is then as good as normal.
LARGEST_GROWTH = 1e10
# The first sums tried, in standard errors from least squares, which is too low.
FIRST_STEPS = np.array([-3.0, -1.5, 0.0, 1.5, 3.0, 5.0])
MEDIAN_STEPS = np.array([0.0, 1.5])
# Neighbours are split until their normal scores differ by less than this, or they are
# this many standard errors apart.
SCORE_GAP, NARROWEST = 0.5, 0.02
# The same for a search with few draws, and the scores that surround the median.
WIDE_GAP, CENTRAL_REACH = 1.25, 1.0
MOST_ROUNDS = 40


@dataclass(frozen=True, eq=False)
class ImposedSum:
    """The series fitted with one sum imposed, and the way to draw under it."""

    total: float
    slopes: Array
    shocks: Array
    weights: Array
    first: Array
    terms: Array
    dates: Array | None

    def t_ratio(self, x: Array) -> Array:
        estimate, error = weighted_sum(x, len(self.slopes), self.terms, self.weights)
        return (estimate - self.total) / error

    @property
    def can_be_drawn(self) -> bool:
        root = largest_root(level_coefficients(self.total, self.slopes))
        return len(self.shocks) * math.log(max(root, 1)) < math.log(LARGEST_GROWTH)

    def __call__(self, noise: Array) -> Array:
        """Return the t ratios of the series rebuilt from multipliers."""
        ar, known = level_coefficients(self.total, self.slopes), len(self.first)
        noise = at_shared_dates(noise, self.dates)
        inputs = np.empty((len(noise), noise.shape[-1] + 1))
        inputs[:, :known] = ar_filter(self.first, ar)
        np.multiply(noise[:, known - 1 :], self.shocks, out=inputs[:, known:])
        return self.t_ratio(recurse(inputs, ar))


def weighted_sum(
    x: Array, lags: int, terms: Array, weights: Array
) -> tuple[Array, Array]:
    """Return the least-squares sum of the coefficients, and its standard error."""
    lower = factor(adf_blocks(x, lags, terms), weights)
    level, df_resid = lower[..., -2, -2], weights.shape[-1] - lower.shape[-1] + 1
    error = lower[..., -1, -1] / level / math.sqrt(df_resid)
    return 1 + lower[..., -1, -2] / level, error


@dataclass(frozen=True, eq=False)
class Autoregression:
    """A detrended series, its terms, its lag count and its volatility."""

    x: Array
    terms: Array
    lags: int
    volatility: VolatilityFilter | Array
    #: The date whose multiplier each date takes, if some share theirs.
    dates: Array | None = None

    def _weights(self, residuals: Array) -> Array:
        if not isinstance(self.volatility, VolatilityFilter):
            return np.broadcast_to(1 / self.volatility[self.lags :], residuals.shape)
        residuals = zero_where_flat(residuals, self.x)
        # The filter's options were checked against T dates, so the first are mirrored.
        early = residuals[..., : self.lags][..., ::-1]
        sigma = self.volatility.volatility(np.concatenate([early, residuals], axis=-1))
        return 1 / sigma[..., self.lags :]

    @cached_property
    def weights(self) -> Array:
        """One over the volatility of the least-squares residuals."""
        blocks = adf_blocks(self.x, self.lags, self.terms)
        return self._weights(regression_residuals(blocks))

    def least_squares(self) -> tuple[float, float]:
        """Return the weighted sum of the coefficients, and its standard error."""
        estimate, error = weighted_sum(self.x, self.lags, self.terms, self.weights)
        return float(estimate), float(error)

    def slope_errors(self) -> Array:
        """Return rows that move the slopes by one standard error, independently.

        They are the errors that remain when the sum is known.
        """
        lower = factor(adf_blocks(self.x, self.lags, self.terms), self.weights)
        own, df_resid = slice(len(self.terms), -2), len(self.weights) - len(lower) + 1
        return np.linalg.inv(lower[own, own]) * lower[-1, -1] / math.sqrt(df_resid)

    def impose(self, sums: Array) -> list[ImposedSum]:
        """Fit the rest given each sum, and again with that fit's volatility."""
        terms, past, level, change = adf_blocks(self.x, self.lags, self.terms)
        blocks = [terms, past, change - (sums[:, None, None] - 1) * level]
        lower = factor(blocks, self._weights(regression_residuals(blocks)))
        shocks = regression_residuals(blocks, lower)
        slopes = coefficients(lower)[:, len(terms) :] if self.lags else shocks[:, :0]
        # An explosive draw would magnify any start but zero.
        firsts = self.x[: self.lags + 1] * (sums[:, None] <= 1)
        weights = self._weights(shocks)
        parts = zip(sums.tolist(), slopes, shocks, weights, firsts, strict=True)
        return [ImposedSum(*part, self.terms, self.dates) for part in parts]

    def scores(self, fits: list[ImposedSum], plan: Plan, runner: Runner) -> Array:
        """Return the normal score of each observed t ratio among its draws."""
        scores = np.array([fit.t_ratio(self.x) for fit in fits])
        drawn = [k for k, fit in enumerate(fits) if fit.can_be_drawn]
        # Jobs with one stream get the same multipliers, so the scores change smoothly.
        jobs = [plan.job(fits[k], len(self.x) - 1) for k in drawn]
        for k, chunks in zip(drawn, runner.run(jobs), strict=True):
            below = np.count_nonzero(np.concatenate(chunks) <= scores[k])
            scores[k] = NORMAL.inv_cdf((below + 0.5) / (plan.n_resamples + 1))
        return scores.clip(-_reach(plan), _reach(plan))


def _reach(plan: Plan) -> float:
    return -NORMAL.inv_cdf(0.5 / (plan.n_resamples + 1))


def trace_curve(
    model: Autoregression,
    plan: Plan,
    runner: Runner,
    gap: float = SCORE_GAP,
    reach: float = math.inf,
    first_steps: Array = FIRST_STEPS,
) -> ConfidenceCurve:
    """Search outwards until all draws reject, and inwards where the score moves.

    Neighbouring sums end up within `gap` in score. The search stops at any `reach`.
    """
    reach = min(reach, _reach(plan) - 1e-9)
    centre, error = model.least_squares()
    sums, scores, slopes = np.zeros(0), np.zeros(0), np.zeros((0, model.lags))
    new = centre + error * first_steps
    for _ in range(MOST_ROUNDS):
        fits = model.impose(new)
        sums, order = np.unique(np.append(sums, new), return_index=True)
        scores = np.append(scores, model.scores(fits, plan, runner))[order]
        slopes = np.vstack([slopes, *(fit.slopes for fit in fits)])[order]
        new = _next_sums(sums, scores, reach, gap, NARROWEST * error)
        if len(new) == 0:
            return ConfidenceCurve(sums, scores, slopes, model.slope_errors())
    raise DataError(
        "No interval can be found: too little of the series is random. Try fewer lags "
        "or deterministic terms."
    )


def central_curve(model: Autoregression, plan: Plan, runner: Runner) -> ConfidenceCurve:
    """Return the curve near the median, with a sign of its own for every date.

    Draws that copy an episode whole resemble the data at almost any sum, so they give
    an honest interval but no estimate.
    """
    return trace_curve(
        replace(model, dates=None), plan, runner, SCORE_GAP, CENTRAL_REACH
    )


def median_curve(model: Autoregression, plan: Plan, runner: Runner) -> ConfidenceCurve:
    """Do the same on just enough sums to have one on each side of the median."""
    model = replace(model, dates=None)
    return trace_curve(model, plan, runner, math.inf, 1e-9, MEDIAN_STEPS)


def _next_sums(
    sums: Array, scores: Array, reach: float, gap: float, narrowest: float
) -> Array:
    width = sums[-1] - sums[0]
    new = [sums[0] - width / 2] if scores[0] < reach else []
    if scores[-1] > -reach:
        new.append(sums[-1] + width / 2)
    # The distribution changes quickest at a unit root, where gaps can open.
    if sums[0] < 1 < sums[-1] and 1 not in sums:
        new.append(1.0)
    # The last few draws in a tail make the score jump, and splitting cannot mend that.
    inner = scores.clip(SCORE_GAP - reach, reach - SCORE_GAP)
    split = (np.abs(np.diff(inner)) > gap) & (np.diff(sums) > narrowest)
    return np.concatenate([new, (sums[:-1] + sums[1:])[split] / 2])
