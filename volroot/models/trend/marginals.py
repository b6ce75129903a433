"""Mixtures of t distributions, many at once: their tails and their quantiles."""

from __future__ import annotations

from dataclasses import dataclass

import numpy as np

from volroot.numerics.arrays import Array

NEGLIGIBLE = 1e-7
SMALLEST_PVALUE = 1e-16
# A Newton step this small, in standard errors, leaves an error near its square.
SETTLED, MOST_STEPS = 1e-5, 200


@dataclass(frozen=True, eq=False)
class Marginals:
    """K mixtures. Each of their components is listed once, with its `owner`."""

    owner: Array
    weights: Array
    centres: Array
    scales: Array
    freedom: int

    @classmethod
    def of(
        cls, weights: Array, centres: Array, scales: Array, freedom: int
    ) -> Marginals:
        """Return those of arrays (K, M), without the components of no weight."""
        weights = np.broadcast_to(weights, centres.shape)
        kept = weights > NEGLIGIBLE
        owner, weights = np.nonzero(kept)[0], weights[kept]
        weights = weights / np.bincount(owner, weights)[owner]
        return cls(owner, weights, centres[kept], scales[kept], freedom)

    def _average(self, values: Array) -> Array:
        return np.bincount(self.owner, self.weights * values)

    @property
    def means(self) -> Array:
        return self._average(self.centres)

    def pvalues(self, values: Array) -> Array:
        """Return the level at which each interval just reaches its value."""
        from scipy.special import stdtr

        ratios = (values[self.owner] - self.centres) / self.scales
        below = self._average(stdtr(self.freedom, ratios))
        return np.clip(2 * np.minimum(below, 1 - below), SMALLEST_PVALUE, 1.0)

    def interval(self, alpha: float) -> Array:
        """Return the ends (2, K) that leave out alpha / 2 on each side."""
        return np.array([k * self._lower_end(k * self.centres, alpha) for k in (1, -1)])

    def _lower_end(self, centres: Array, alpha: float) -> Array:
        """Solve by Newton's method on the log of the tail, inside a bracket."""
        from scipy.special import betaln, stdtr, stdtrit

        df, owner, scales = self.freedom, self.owner, self.scales
        own = centres + stdtrit(df, alpha / 2) * scales
        firsts = np.flatnonzero(np.diff(owner, prepend=-1))
        low, high = (f.reduceat(own, firsts) for f in (np.minimum, np.maximum))
        x, tolerance = self._average(own), SETTLED * np.minimum.reduceat(scales, firsts)
        peaks = np.exp(-betaln(0.5, df / 2)) / np.sqrt(df) / scales
        is_open = np.ones(len(x), bool)
        for _ in range(MOST_STEPS):
            ratios, tails = (x[owner] - centres) / scales, np.ones(len(owner))
            tails[is_open[owner]] = stdtr(df, ratios[is_open[owner]])
            with np.errstate(all="ignore"):
                tail = self._average(tails)
                density = self._average(peaks * (1 + ratios**2 / df) ** (-df / 2 - 0.5))
                newton = x - np.log(2 * tail / alpha) * tail / density
            is_low = tail < alpha / 2
            low, high = np.where(is_low, x, low), np.where(is_low, high, x)
            is_inside = (low <= newton) & (newton <= high)
            step = is_open * (np.where(is_inside, newton, (low + high) / 2) - x)
            x = x + step
            is_open = np.abs(step) > np.where(is_inside, 1, SETTLED) * tolerance
            if not is_open.any():
                break
        return np.asarray(x)
