"""Finding a cycle of irregular length, such as that of sunspots."""

from __future__ import annotations

import math

import numpy as np

from volroot.numerics.arrays import Array
from volroot.numerics.filters import autocovariances
from volroot.numerics.tuning import SCREENING


def cycle_period(x: Array) -> float | None:
    """Return the period of a cycle that dominates a detrended series, if it has one."""
    n, covariances = len(x), autocovariances(x - x.mean())
    correlations = covariances[: n // 2] / covariances[0]
    turns = np.flatnonzero(np.diff(correlations > 0)) + 1
    if len(turns) < 3:
        return None
    trough = correlations[turns[0] : turns[1]].min()
    lag = turns[1] + np.argmax(correlations[turns[1] : turns[2]])
    peak, first = correlations[lag], correlations[1]
    error = math.sqrt((1 + first**2) / (1 - first**2) / n)
    if (
        not SCREENING.shortest_cycle <= lag <= n / SCREENING.fewest_cycles
        or min(peak, -trough) < SCREENING.smallest_swing
        or peak - trough < SCREENING.clear_swing * error
    ):
        return None
    # The periodogram's peak near that lag measures the period more finely.
    frequencies = np.fft.rfftfreq(4 * n)
    power = np.abs(np.fft.rfft(x - x.mean(), 4 * n))
    near = np.abs(frequencies * lag - 1) < SCREENING.cycle_band
    return float(1 / frequencies[near][np.argmax(power[near])])
