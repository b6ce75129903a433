"""Intervals that hold no value which the tests of vectors and of exogeneity reject."""

from __future__ import annotations

import math
from collections.abc import Callable
from dataclasses import dataclass
from functools import cached_property
from statistics import NormalDist

import numpy as np

from volroot.inference.distributions import DrawnDistribution
from volroot.models.cointegration.estimates import Studentised
from volroot.models.cointegration.hypotheses import span_of
from volroot.models.cointegration.restrictions import KnownVectors, Restriction
from volroot.models.cointegration.tuning import COINTEGRATION
from volroot.numerics.arrays import Array

# A value lies 2 tan(angle) standard errors from the estimate, so the last is infinite
# for all purposes.
ANGLES = np.linspace(0, math.pi / 2 - 1e-6, 97)
# The longest step, and the same where the ratio is close to its critical value.
FIRST_STEP, LONG_STEP, SHORT_STEP, CLOSE = math.pi / 3, math.pi / 12, math.pi / 60, 0.75
# Gives a restriction's statistic on the data, and its null distribution.
Run = Callable[[Restriction], tuple[float, DrawnDistribution]]


@dataclass(frozen=True, eq=False)
class Side:
    """The values on one side of one series' coefficient in one relation.

    `error` is the standard error of the `estimate`, with the sign of the side.
    """

    found: Studentised
    relation: int
    series: int
    estimate: float
    error: float

    def _value(self, angle: float) -> float:
        return self.estimate + 2 * self.error * math.tan(angle)

    def _span(self, angle: float) -> Array:
        found = self.found
        vector = np.full(len(found.scale), np.nan)
        vector[found.pivots] = np.eye(len(found.pivots))[self.relation]
        vector[self.series] = self._value(angle)
        return span_of(vector * found.scale, len(found.restricted))

    @cached_property
    def _profile(self) -> Array:
        """The root of the likelihood ratio at each of `ANGLES`."""
        fit, spans = self.found.fit, np.array([*map(self._span, ANGLES)])
        lower = np.repeat(fit.concentrated(fit.x)[None], len(spans), axis=0)
        return np.sqrt(KnownVectors(fit, [spans]).of_moments(lower))

    def _reach(self, critical: float, start: float) -> float:
        """Return the first angle beyond `start` at which the ratio reaches a value."""
        root = math.sqrt(critical)
        beyond = np.flatnonzero((self._profile > root) & (start < ANGLES))
        if not len(beyond):
            return ANGLES[-1]
        step = slice(beyond[0] - 1, beyond[0] + 1)
        return float(np.interp(root, self._profile[step], ANGLES[step]))

    def end(self, run: Run, alpha: float) -> float:
        """Return the last value that the test accepts, on the way from the estimate.

        Each value has draws of its own, and so its own critical value. A step goes to
        where the ratio would reach the latest one, and is then checked.
        """
        tolerance = COINTEGRATION.end_tolerance
        critical = NormalDist().inv_cdf(alpha / 2) ** 2
        inside, outside, furthest = 0.0, math.inf, FIRST_STEP
        for _ in range(COINTEGRATION.most_trials):
            angle = min(self._reach((1 - tolerance / 2) * critical, inside), furthest)
            if not inside < angle < outside:
                angle = (inside + min(outside, furthest, ANGLES[-1])) / 2
            ratio, distribution = run(KnownVectors(self.found.fit, [self._span(angle)]))
            critical = distribution.critical_value(alpha)
            if distribution.pvalue(ratio) <= alpha:
                outside = angle
            elif angle == ANGLES[-1]:
                return math.copysign(math.inf, self.error)
            elif ratio >= (1 - tolerance) * critical:
                return self._value(angle)
            else:
                step = SHORT_STEP if ratio > CLOSE * critical else LONG_STEP
                inside, furthest = angle, angle + step
        return self._value(inside)


def loading_ends(
    estimate: float, error: float, point: float, against_zero: float
) -> tuple[float, float]:
    """Return the ends of the interval of a loading, in a model with one relation.

    It inverts the t test, whose critical value is `point` at the estimate. At zero that
    test gives way to the test of exogeneity, whose statistic is `against_zero` times
    its critical value. Between the two the critical value is interpolated.
    """
    t = abs(estimate) / error
    at_zero = t / math.sqrt(against_zero) if against_zero else max(t, point)
    near = point * t / (point + t - at_zero) if at_zero < t else max(t, point)
    ends = estimate + math.copysign(error, estimate) * np.array([-near, point])
    if at_zero >= t >= point:
        ends[0] = 0.0
    return ends.min(), ends.max()
