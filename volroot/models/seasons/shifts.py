"""Sudden shifts in the level or the volatility of a series whose seasons may drift."""

from __future__ import annotations

from dataclasses import dataclass

import numpy as np

from volroot.models.seasons.tuning import SEASONS
from volroot.numerics.arrays import Array, lagged, pad_start
from volroot.numerics.seasonal import seasonal_difference, with_seasonal_lag

# The periods after which nothing is left of a temporary change.
LONGEST_EFFECT = 70


@dataclass(frozen=True)
class LevelShift:
    """A move of `size` at `row`, of which a share `decay` remains after each period."""

    row: int
    size: float
    decay: float

    def path(self, n: int) -> Array:
        return pad_start(self.size * self.decay ** np.arange(n - self.row), self.row)


def variance_step(shocks: Array) -> Array:
    """Return the standard deviation on each side of any clear shift in it."""
    n, sums = len(shocks), np.cumsum(shocks**2)
    rows = np.arange(SEASONS.shortest_regime, n - SEASONS.shortest_regime)
    before, after = sums[rows - 1] / rows, (sums[-1] - sums[rows - 1]) / (n - rows)
    steady = np.full(n, np.sqrt(sums[-1] / n) or 1.0)
    if not len(rows) or min(before.min(), after.min()) <= 0:
        return steady
    deviance = rows * np.log(before) + (n - rows) * np.log(after)
    gains = n * np.log(sums[-1] / n) - deviance
    best = gains.argmax()
    if gains[best] < SEASONS.clear_variance_shift:
        return steady
    return np.sqrt(np.where(np.arange(n) < rows[best], before[best], after[best]))


def level_shifts(y: Array, period: int) -> list[LevelShift]:
    """Return the shifts that stand out from the seasonal differences of one series."""
    found: list[LevelShift] = []
    while len(found) < SEASONS.most_shifts and (shift := _clear_shift(y, period)):
        found.append(shift)
        y = y - shift.path(len(y))
    return found


def _clear_shift(y: Array, period: int) -> LevelShift | None:
    # A shift passes for persistence, so the filter is fitted again without it.
    rest = y
    for _ in range(SEASONS.shift_alternations):
        whitening = _whitening(seasonal_difference(rest, period), period)
        shocks = _shocks(y, period, whitening)
        fits = [
            _best_date(shocks, len(y), period, whitening, d)
            for d in SEASONS.shift_decays
        ]
        shift = max(fits, key=lambda fit: fit[0])[1]
        rest = y - shift.path(len(y))
    left = _shocks(rest, period, whitening)
    effect = shocks - left
    # In a turbulent spell a shift must stand out from the rows on each side of it.
    row, beside = shift.row - (len(y) - len(left)), SEASONS.dates_beside_shift
    sides = [left, left[max(row - beside, 0) : row + 1], left[row : row + beside]]
    noise = max(np.mean(side**2) for side in sides)
    return shift if effect @ effect > SEASONS.clear_shift**2 * noise > 0 else None


def _whitening(changes: Array, period: int) -> Array:
    """Return the lag polynomial of an autoregression at the short and seasonal lags."""
    lags = np.unique([1, 2, period, period + 1])
    lags = lags[lags <= len(changes) // 4]
    rows = lagged(changes - changes.mean(), int(lags.max(initial=0)))
    polynomial = np.eye(len(rows))[0]
    polynomial[lags] = -np.linalg.lstsq(rows[lags].T, rows[0], None)[0]
    return polynomial


def _shocks(y: Array, period: int, whitening: Array) -> Array:
    shocks = np.convolve(seasonal_difference(y, period), whitening, "valid")
    return shocks - shocks.mean()


def _best_date(
    shocks: Array, n: int, period: int, whitening: Array, decay: float
) -> tuple[float, LevelShift]:
    """Return the most that a shift with this decay explains of the shocks, and it."""
    path = with_seasonal_lag(decay ** np.arange(LONGEST_EFFECT + period), period, -1.0)
    effect, lost = np.convolve(path, whitening), n - len(shocks)

    def along(values: Array, weights: Array) -> Array:
        return np.correlate(np.pad(values, (lost, len(effect) - 1)), weights, "valid")

    ones = np.ones(len(shocks))
    sums = along(shocks, effect)
    squares = along(ones, effect**2) - along(ones, effect) ** 2 / len(shocks)
    # A shift needs the row of its own date.
    row = lost + int((sums[lost:] ** 2 / squares[lost:]).argmax())
    size = float(sums[row] / squares[row])
    return size * sums[row], LevelShift(row, size, decay)
