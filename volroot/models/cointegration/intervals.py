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

# A value lies sinh(place) standard errors from the estimate, so the last is infinite
# for all purposes.
PLACES = np.append(np.linspace(0, 3, 61), np.linspace(3.1, 15, 120))
# Once the ratio is this share of its critical value, the search takes short steps,
# unless the root of the ratio changes by less than FLAT from there on.
CLOSE, SHORT_STEP, FLAT = 0.75, 0.25, 1e-3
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

    def _value(self, place: float) -> float:
        return self.estimate + self.error * math.sinh(place)

    def _span(self, place: float) -> Array:
        found = self.found
        vector = np.full(len(found.scale), np.nan)
        vector[found.pivots] = np.eye(len(found.pivots))[self.relation]
        vector[self.series] = self._value(place)
        return span_of(vector * found.scale, len(found.restricted))

    @cached_property
    def _profile(self) -> Array:
        """The root of the likelihood ratio at each of `PLACES`."""
        fit, spans = self.found.fit, np.array([*map(self._span, PLACES)])
        lower = np.repeat(fit.concentrated(fit.x)[None], len(spans), axis=0)
        return np.sqrt(KnownVectors(fit, [spans]).of_moments(lower))

    def _reach(self, critical: float, start: float) -> float:
        """Return the first place beyond `start` at which the ratio reaches a value."""
        root = math.sqrt(critical)
        beyond = np.flatnonzero((self._profile > root) & (start < PLACES))
        if not len(beyond):
            return PLACES[-1]
        step = slice(beyond[0] - 1, beyond[0] + 1)
        return float(np.interp(root, self._profile[step], PLACES[step]))

    def _furthest(self, critical: float, start: float) -> float:
        """Return how far a step may go without passing a value that is rejected."""
        ahead = self._profile[start <= PLACES]
        if np.ptp(ahead) < FLAT:
            return PLACES[-1]
        furthest = max(start + SHORT_STEP, self._reach(CLOSE * critical, start))
        peak = PLACES[self._profile.argmax()]
        return min(furthest, peak if peak > start else PLACES[-1])

    def end(self, run: Run, alpha: float) -> float:
        """Return the last value that the test accepts, on the way from the estimate.

        Each value has draws of its own, and so its own critical value. A step goes to
        where the ratio would reach the latest one, and is then checked.
        """
        tolerance = COINTEGRATION.end_tolerance
        critical = NormalDist().inv_cdf(alpha / 2) ** 2
        inside, outside, furthest = 0.0, math.inf, PLACES[self._profile.argmax()]
        for _ in range(COINTEGRATION.most_trials):
            place = min(self._reach((1 - tolerance / 2) * critical, inside), furthest)
            if furthest == PLACES[-1] < outside and place <= inside:
                place = furthest
            elif not inside < place < outside:
                place = (inside + min(outside, furthest)) / 2
            ratio, distribution = run(KnownVectors(self.found.fit, [self._span(place)]))
            critical = distribution.critical_value(alpha)
            ends_later = min(self._reach(critical, place), outside) < PLACES[-1]
            if distribution.pvalue(ratio) <= alpha:
                outside = place
            elif place == PLACES[-1]:
                return math.copysign(math.inf, self.error)
            elif ratio >= (1 - tolerance) * critical and ends_later:
                return self._value(place)
            else:
                inside, furthest = place, self._furthest(critical, place)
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
