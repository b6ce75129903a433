"""The pooled mean group estimate of Pesaran, Shin and Smith (1999).

The units share the long run b, and each has its own adjustment, short run and variance.
The likelihood needs only the moments (..., N, p + 1, p + 1) of the levels of x, the
level of y and the change of y, given the short run.
"""

from __future__ import annotations

from dataclasses import dataclass
from functools import cached_property

import numpy as np

from volroot.models.cointegration.vecm import transposed
from volroot.models.error_correction.long_run import LongRun
from volroot.models.error_correction.tuning import ERROR_CORRECTION
from volroot.numerics.arrays import TINY, Array

MOST_STEPS = 200
# A step is the last once it is this share of a standard error.
SETTLED = 1e-3


@dataclass(frozen=True, eq=False)
class UnitFits:
    """What each unit says at one value of b. The last axes are (N, ...)."""

    adjustments: Array
    variances: Array
    #: The sampling variance of each adjustment.
    noise: Array
    #: The gradient of each unit's log likelihood in b, and its information on b.
    scores: Array
    information: Array
    #: The same information if the adjustments were known.
    curvature: Array

    @classmethod
    def at(cls, b: Array, moments: Array, df: Array) -> UnitFits:
        vector = np.concatenate([-b, np.ones((*b.shape[:-1], 1))], axis=-1)
        with_gap = np.einsum("...ijk,...k->...ij", moments[..., :-1], vector)
        square = np.einsum("...ij,...j->...i", with_gap[..., :-1], vector) + TINY
        alpha, shared = with_gap[..., -1] / square, with_gap[..., :-2]
        variances = (moments[..., -1, -1] - alpha**2 * square) / df + TINY
        gain = (alpha / variances)[..., None]
        scores = gain * (alpha[..., None] * shared - moments[..., -1, :-2])
        weight = (alpha**2 / variances)[..., None, None]
        explained = shared[..., None] * (shared / square[..., None])[..., None, :]
        curvature = weight * moments[..., :-2, :-2]
        return cls(
            alpha,
            variances,
            variances / square,
            scores,
            curvature - weight * explained,
            curvature,
        )

    @property
    def errors(self) -> Array:
        return np.sqrt(np.linalg.inv(self.information.sum(axis=-3)).diagonal(0, -2, -1))


def _solve(matrices: Array, vectors: Array) -> Array:
    return np.linalg.solve(matrices, vectors[..., None])[..., 0]


def _climb(
    start: Array,
    moments: Array,
    df: Array,
    settled: float,
    is_used: Array | None = None,
) -> Array:
    """Fit b (B, p - 1) and the units in turn; each step raises the likelihood."""
    b, moving = np.tile(start, (len(moments), 1)), np.arange(len(moments))
    is_used = np.ones(moments.shape[:2]) if is_used is None else is_used
    for _ in range(MOST_STEPS):
        fits, own = UnitFits.at(b[moving], moments[moving], df), is_used[moving]
        score = np.einsum("bi,bij->bj", own, fits.scores)
        step = _solve(np.einsum("bi,bijk->bjk", own, fits.curvature), score)
        b[moving] += step
        if not len(moving := moving[np.sum(step * score, axis=-1) > settled**2]):
            break
    return b


@dataclass(frozen=True, eq=False)
class PooledLongRun(LongRun):
    """An interval is the wider of the draws' and of a jackknife's over the units.

    The draws know that the units move together, and the jackknife that they disagree.
    """

    def _moments(self, lower: Array) -> Array:
        tail = lower[..., -self.fitted.width - 1 :, -self.fitted.width - 1 :]
        return tail @ transposed(tail)

    @cached_property
    def _df(self) -> Array:
        return self.fitted.equations.df_resid(self.fitted.width) + self.fitted.width - 1

    @cached_property
    def estimates(self) -> Array:
        moments, df = self._moments(self.fitted.lower), self._df
        # A few units can make a far peak of the likelihood, and even the highest one.
        start = np.median(self.fitted.long_runs, axis=0)
        return _climb(start, moments[None], df, SETTLED**2)[0]

    @cached_property
    def _fits(self) -> UnitFits:
        return UnitFits.at(self.estimates, self._moments(self.fitted.lower), self._df)

    def _mean(self, values: Array) -> Array:
        """Return the mean over the units, in which a short one counts for less."""
        return values @ self._df / self._df.sum()

    @property
    def adjustment(self) -> float:
        return float(self._mean(self._fits.adjustments))

    def _of_draws(self, series: Array) -> tuple[Array, Array]:
        moments = self._moments(self.fitted.equations.factor(series))
        b = _climb(self.estimates, moments, self._df, SETTLED)
        fits = UnitFits.at(b, moments, self._df)
        return (b - self.estimates) / fits.errors, self._mean(fits.adjustments)

    def _speeds_about(self, mean: float) -> Array:
        # Their spread is cut to what exceeds their errors, as for the drifts.
        gaps, noise = self._fits.adjustments - self.adjustment, self._fits.noise
        spread = max(self._mean(gaps**2 - noise), 0.0)
        gaps = gaps * np.sqrt(spread / (spread + noise))
        return mean + gaps - self._mean(gaps)

    @property
    def _groups(self) -> int:
        return min(len(self._df), ERROR_CORRECTION.jackknife_groups)

    @cached_property
    def _jackknife_errors(self) -> Array:
        moments, count = self._moments(self.fitted.lower), self._groups
        is_used = np.arange(len(moments)) % count != np.arange(count)[:, None]
        copies = np.broadcast_to(moments, (count, *moments.shape))
        without = _climb(self.estimates, copies, self._df, SETTLED**2, is_used)
        return self._overstatement * np.sqrt((count - 1) * without.var(axis=0)) + TINY

    @property
    def _overstatement(self) -> float:
        """By what factor the speed, and so the precision of b, looks too large."""
        ratio = self.adjustment / min(self.corrected_adjustment, -1e-100)
        return float(np.clip(ratio, 1, ERROR_CORRECTION.most_overstatement))

    @property
    def _centres(self) -> Array:
        """Each estimate as it is and less its bias in the draws (p - 1, 2), sorted."""
        bias = np.nanmedian(self._ratios, axis=-1) * self._fits.errors
        bias = ERROR_CORRECTION.share_of_bias * bias
        return np.sort(np.column_stack([self.estimates, self.estimates - bias]))

    def ends(self, alpha: float) -> Array:
        from scipy.special import stdtrit

        points = np.array([d.critical_value(alpha) for d in self.distributions])
        by_units = stdtrit(self._groups - 1, 1 - alpha / 2) * self._jackknife_errors
        reach = np.maximum(points * self._fits.errors, by_units)
        return self._centres + reach[:, None] * [-1, 1]

    def pvalues(self) -> Array:
        from scipy.special import stdtr

        sizes = np.maximum(np.max(self._centres * [1, -1], axis=-1), 0)
        pairs = zip(self.distributions, sizes / self._fits.errors, strict=True)
        by_units = 2 * stdtr(self._groups - 1, -sizes / self._jackknife_errors)
        return np.maximum([d.pvalue(t) for d, t in pairs], by_units)
