"""The evidence on each sum of the coefficients, and the intervals that follow."""

from __future__ import annotations

import math
from collections.abc import Callable
from dataclasses import dataclass
from typing import Any

import numpy as np

from volroot.inference.distributions import NORMAL
from volroot.numerics.arrays import Array
from volroot.numerics.impulse import half_life, level_coefficients


@dataclass(frozen=True, eq=False)
class ConfidenceCurve:
    """The evidence on each sum of the coefficients, linear between those tried.

    `scores` is the normal score of the share of draws with a t ratio below the observed
    one. It is high where the sum is too low, and zero at the median-unbiased estimate.
    `slopes` holds, for each sum, the coefficients of the lagged differences, and
    each row of `slope_errors` moves those by an independent standard error.
    """

    sums: Array
    scores: Array
    slopes: Array
    slope_errors: Array

    def crossings(self, score: float) -> Array:
        gaps = self.scores - score
        left = np.flatnonzero((gaps[:-1] > 0) != (gaps[1:] > 0))
        share = gaps[left] / (gaps[left] - gaps[left + 1])
        return self.sums[left] + share * (self.sums[left + 1] - self.sums[left])

    @property
    def median(self) -> float:
        """The median-unbiased sum."""
        medians = self.crossings(0.0)
        return float(medians[len(medians) // 2])

    def accepted(self, alpha: float) -> list[tuple[float, float]]:
        """Return the stretches that a two-sided test at this level does not reject."""
        limit = NORMAL.inv_cdf(1 - alpha / 2)
        ends = np.sort(np.concatenate([self.crossings(limit), self.crossings(-limit)]))
        return [(low, high) for low, high in ends.reshape(-1, 2).tolist()]

    def slopes_at(self, total: float) -> Array:
        return np.array([np.interp(total, self.sums, each) for each in self.slopes.T])

    def through_the_median_of(self, centre: ConfidenceCurve) -> ConfidenceCurve:
        """Return the curve with the other's slopes there, and so its half-life."""
        total = centre.median
        others, score = self.sums != total, np.interp(total, self.sums, self.scores)
        at = int(np.searchsorted(self.sums[others], total))
        return ConfidenceCurve(
            np.insert(self.sums[others], at, total),
            np.insert(self.scores[others], at, score),
            np.insert(self.slopes[others], at, centre.slopes_at(total), axis=0),
            self.slope_errors,
        )

    def coefficients(self, total: float, shift: Array | float = 0.0) -> Array:
        return level_coefficients(total, self.slopes_at(total) + shift)

    def accepted_sums(self, alpha: float) -> list[float]:
        """Return the ends of the accepted stretches, and the sums tried inside them."""
        return [
            total
            for low, high in self.accepted(alpha)
            for total in (low, *self.sums[(self.sums > low) & (self.sums < high)], high)
        ]

    def half_life(self, total: float, shift: Array | float = 0.0) -> float:
        return math.inf if total >= 1 else half_life(self.coefficients(total, shift))

    def bounds(
        self, measure: Callable[..., Any], estimate: float, alpha: float
    ) -> tuple[Array, Array]:
        """Return the lowest and highest plausible values of ``measure(sum, shift)``.

        That is its range over the accepted sums, widened for the error in the slopes.
        The two errors are independent, so their distances add in squares.
        """
        values = np.array([measure(s) for s in (estimate, *self.accepted_sums(alpha))])
        centre, low, high = values[0], values.min(axis=0), values.max(axis=0)
        if not np.isfinite(centre).all():
            return low, high
        down, up = (centre - low) ** 2, (high - centre) ** 2
        for shift in NORMAL.inv_cdf(1 - alpha / 2) * self.slope_errors:
            moves = np.array([measure(estimate, s) for s in (-shift, shift)]) - centre
            down = down + np.minimum(moves.min(axis=0), 0) ** 2
            up = up + np.maximum(moves.max(axis=0), 0) ** 2
        return centre - np.sqrt(down), centre + np.sqrt(up)
