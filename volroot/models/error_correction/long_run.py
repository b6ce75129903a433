"""The long-run coefficients of one equation or of a panel, with their intervals.

Both take their critical values from draws in which y follows the fitted equation, and
the regressors are fixed. Everything here is in the units of ``Sample.work``.
"""

from __future__ import annotations

from dataclasses import dataclass, replace
from functools import cached_property, partial

import numpy as np

from volroot.inference.distributions import DrawnDistribution
from volroot.inference.plan import Plan
from volroot.inference.runner import Runner
from volroot.models.error_correction.fitted import FittedEquations, RelationProcess
from volroot.models.error_correction.tuning import ERROR_CORRECTION
from volroot.numerics.arrays import TINY, Array


@dataclass(frozen=True, eq=False)
class LongRun:
    """The estimates of some fitted equations, with so many `draws` from a `seed`."""

    fitted: FittedEquations
    draws: int
    seed: int

    @property
    def estimates(self) -> Array:
        raise NotImplementedError

    @property
    def adjustment(self) -> float:
        raise NotImplementedError

    def ends(self, alpha: float) -> Array:
        """Return the lower and the upper end (p - 1, 2) of each interval."""
        raise NotImplementedError

    def pvalues(self) -> Array:
        """Return the least level at which each interval leaves out zero."""
        raise NotImplementedError

    def _of_draws(self, series: Array) -> tuple[Array, Array]:
        """Return the t ratios (B, p - 1) at the `estimates`, and the adjustments."""
        raise NotImplementedError

    def _columns(self, process: RelationProcess, noise: Array) -> Array:
        return np.column_stack(self._of_draws(process(noise)))

    def _speeds_about(self, mean: float) -> Array:
        """Return the units' adjustments (N,) in draws where their mean is this."""
        return np.array([mean])

    def _draw(self, adjustment: float, count: int) -> Array:
        fitted, length = self.fitted, self.fitted.equations.weights.shape[-1]
        plan = Plan.read(["bootstrap"], length, None, count)
        plan = replace(plan, relative_cost=4 * len(fitted.series) * fitted.width)
        process = fitted.drawn_at(self.estimates, self._speeds_about(adjustment))
        replicate = partial(self._columns, process)
        return plan.draw(replicate, length, Runner(self.seed, progress="auto"))

    @cached_property
    def corrected_adjustment(self) -> float:
        """The adjustment less its bias in the draws, but no slower than none."""
        if self.adjustment >= 0:
            return self.adjustment
        drawn = self._draw(self.adjustment, ERROR_CORRECTION.interval_draws[0])[:, -1]
        return min(2 * self.adjustment - float(np.nanmean(drawn)), 0.0)

    @cached_property
    def _ratios(self) -> Array:
        """The t ratios (p - 1, B) of draws in which the estimates are true."""
        is_corrected = ERROR_CORRECTION.corrects_speed
        speed = self.corrected_adjustment if is_corrected else self.adjustment
        return self._draw(speed, self.draws).T[:-1]

    @property
    def distributions(self) -> list[DrawnDistribution]:
        """That of the size of each coefficient's t ratio."""
        return [DrawnDistribution(np.abs(t), "upper") for t in self._ratios]


@dataclass(frozen=True, eq=False)
class OwnLongRun(LongRun):
    """Fieller's intervals: b is kept if ``theta + b alpha`` is not clearly nonzero."""

    @cached_property
    def estimates(self) -> Array:
        return self.fitted.long_runs[0]

    @property
    def adjustment(self) -> float:
        return float(self.fitted.slopes[0, -1])

    def _moments(self, series: Array) -> tuple[Array, ...]:
        """Return theta, alpha, and the three entries of their covariance."""
        slopes, covariance = self.fitted.with_covariance(series)
        slopes, covariance = slopes[..., 0, :], covariance[..., 0, :, :]
        variances, own = covariance.diagonal(0, -2, -1), slice(-self.fitted.width, -1)
        parts = slopes[..., own], slopes[..., -1:], variances[..., own]
        return *parts, covariance[..., -1, own], variances[..., -1:]

    def _of_draws(self, series: Array) -> tuple[Array, Array]:
        theta, alpha, of_theta, shared, of_alpha = self._moments(series)
        b = self.estimates
        variance = of_theta + 2 * b * shared + b**2 * of_alpha
        return (theta + b * alpha) / np.sqrt(variance), alpha

    def ends(self, alpha: float) -> Array:
        theta, speed, of_theta, shared, of_speed = self._moments(self.fitted.series)
        square = np.array([d.critical_value(alpha) for d in self.distributions]) ** 2
        # The values that are kept make a b^2 + 2 h b + c at most zero.
        a, c = speed**2 - square * of_speed, theta**2 - square * of_theta
        h = theta * speed - square * shared
        reach = np.sqrt(np.maximum(h**2 - a * c, 0))[:, None] * [-1, 1]
        ends = (reach - h[:, None]) / np.maximum(a, 1e-200)[:, None]
        return np.where(a[:, None] > 0, ends, [-np.inf, np.inf])

    def pvalues(self) -> Array:
        theta, speed, of_theta, _, of_speed = self._moments(self.fitted.series)
        ratios = np.sqrt(np.minimum(theta**2 / of_theta, speed**2 / (of_speed + TINY)))
        pairs = zip(self.distributions, ratios, strict=True)
        return np.array([distribution.pvalue(t) for distribution, t in pairs])
