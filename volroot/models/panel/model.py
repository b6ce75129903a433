"""What a panel test chooses from the data, and what it says of each unit."""

from __future__ import annotations

import math
from dataclasses import dataclass
from functools import cached_property

import numpy as np

from volroot.models.panel.draws import PanelProcess, fit_process
from volroot.models.panel.statistics import PanelRegressions
from volroot.models.panel.units import Units
from volroot.numerics.arrays import Array, difference
from volroot.numerics.impulse import half_life, level_coefficients

# A unit drifts clearly beyond this t ratio of its mean change.
CLEAR_DRIFT = 3.0


@dataclass(frozen=True, eq=False)
class PanelModel:
    """A panel `x` (N, n) of held levels, with its lag `rule` and the `most` lags."""

    x: Array
    units: Units
    rule: int | str
    most: int
    is_filled: Array | None = None

    @cached_property
    def regressions(self) -> PanelRegressions:
        largest = self.most if isinstance(self.rule, str) else self.rule
        return PanelRegressions(self.units, largest)

    @cached_property
    def process(self) -> PanelProcess:
        return fit_process(self.x, self.units, self.is_filled, self.most)

    @cached_property
    def unit_lags(self) -> Array:
        if not isinstance(self.rule, str):
            return np.full(len(self.units), self.rule)
        if self.rule != "auto":
            return self.regressions.choose_lags(self.x, self.rule)
        needed = np.maximum(np.rint(self.process.lags), 1).astype(int)
        return np.minimum(needed, self.units.most_lags(self.most))

    @property
    def lags(self) -> int:
        return int(self.unit_lags.max())

    def statistics(self, x: Array) -> tuple[dict[str, Array], Array]:
        """Return those of the panel and each unit's t ratio, for it or for draws."""
        lags = self.unit_lags
        # A criterion that sees the level favours counts that reject, so each draw must
        # be given the same chance.
        if self.rule in ("aic", "bic") and x.ndim == 3:
            lags = self.regressions.choose_lags(x, str(self.rule))
        return self.regressions(x, lags)

    def columns(self, noise: Array) -> Array:
        """Return for each draw the four statistics, and then each unit's t ratio."""
        statistics, t = self.statistics(self.process(noise))
        return np.column_stack([*statistics.values(), t])

    def persistence(self, pvalues: Array) -> tuple[Array, Array]:
        """Return each unit's sum of AR coefficients, less its bias, and its half-life.

        Where half of the draws would seem to revert as fast, the sum is one.
        """
        terms, sums, half_lives = len(self.units.terms), [], []
        fits = self.regressions.autoregressions(self.x, self.unit_lags)
        for (*lags, slope), pvalue, n in zip(
            fits, pvalues, self.units.nobs, strict=True
        ):
            # Kendall's bias is -(1 + 3 rho) / T with a constant, and -(2 + 4 rho) / T
            # with a trend.
            bias = (terms + (2 + terms) * (1 + slope)) * max(1 - sum(lags), 0) / n
            total = 1.0 if pvalue > 0.5 else min(1 + slope + bias, 1.0)
            ar = level_coefficients(total, np.array(lags))
            sums.append(total)
            half_lives.append(math.inf if total == 1 else half_life(ar))
        return np.array(sums), np.array(half_lives)

    @property
    def drifts(self) -> bool:
        """Whether many units move steadily one way, and the terms have no trend."""
        steps, counts = (
            difference(self.x) * self.units.has_change,
            self.units.change_counts,
        )
        mean = steps.sum(axis=-1) / counts
        variance = np.sum(steps**2, axis=-1) / counts - mean**2
        is_clear = counts * mean**2 > CLEAR_DRIFT**2 * variance
        return not self.units.terms.trending and bool(is_clear.mean() > 0.4)
