"""What a panel test chooses from the data, and what it says of each unit."""

from __future__ import annotations

import math
from dataclasses import dataclass
from functools import cached_property

import numpy as np

from volroot.models.panel.convergence import without_convergence
from volroot.models.panel.draws import PanelProcess, fit_process
from volroot.models.panel.drift import keeps_to_a_line
from volroot.models.panel.statistics import PanelRegressions
from volroot.models.panel.tuning import PANEL
from volroot.models.panel.units import Units
from volroot.numerics.arrays import Array, difference
from volroot.numerics.drift import has_drift
from volroot.numerics.impulse import half_life, level_coefficients


@dataclass(frozen=True, eq=False)
class PanelModel:
    """A forward-filled panel `x` (N, n), with its lag `rule` and the `most` lags."""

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
    def _settled(self) -> Array:
        return without_convergence(self.x, self.units)

    @cached_property
    def process(self) -> PanelProcess:
        return fit_process(self._settled, self.units, self.is_filled, self.most)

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

    def persistence(self, t: Array, medians: Array) -> tuple[Array, Array]:
        """Return each unit's sum of AR coefficients, less its bias, and its half-life.

        The sum is one where the ratio `t` is above its median under the null, and only
        there, so that a p-value below one half goes with a finite half-life.
        """
        terms, sums, half_lives = len(self.units.terms), [], []
        fits = self.regressions.autoregressions(self.x, self.unit_lags)
        for (*lags, slope), ratio, median, n in zip(
            fits, t, np.minimum(medians, 0), self.units.nobs, strict=True
        ):
            if ratio >= median:
                sums.append(1.0)
                half_lives.append(math.inf)
                continue
            # Kendall's bias is -(1 + 3 rho) / T with a constant, and -(2 + 4 rho) / T
            # with a trend.
            bias = (terms + (2 + terms) * (1 + slope)) * max(1 - sum(lags), 0) / n
            # That grows with the squared standard error, so a unit that moves far more
            # than its shocks has less. The bound is the whole slope at the median.
            total = min(1 + slope + min(bias, -slope * (median / ratio) ** 2), 1.0)
            life = half_life(level_coefficients(total, np.array(lags)))
            sums.append(total)
            # The lags of a short sample can be explosive by themselves.
            half_lives.append(life if life < math.inf else _plain_half_life(total))
        return np.array(sums), np.array(half_lives)

    @property
    def drifts(self) -> bool:
        """Whether many units move steadily one way, and the terms have no trend."""
        if self.units.terms.trending:
            return False
        found = has_drift(difference(self._settled), present=self.units.has_change)
        if found.mean() <= PANEL.drifting_share:
            found |= keeps_to_a_line(self._settled, self.units, self.unit_lags)
        return bool(found.mean() > PANEL.drifting_share)


def _plain_half_life(total: float) -> float:
    """Return the half-life of a first-order autoregression."""
    if total >= 1:
        return math.inf
    return math.log(0.5) / math.log(total) if total > 0.5 else 0.5 / (1 - total)
