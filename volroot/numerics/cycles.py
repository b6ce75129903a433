"""Finding a cycle of irregular length, such as that of sunspots."""

from __future__ import annotations

import math

import numpy as np

from volroot.numerics.arrays import Array
from volroot.numerics.filters import autocovariances

FEWEST_CYCLES, SHORTEST_PERIOD = 5, 3
# How far the autocorrelation must swing to each side of zero.
SMALLEST_SWING = 0.2
# The same from trough to peak, in its standard errors under an AR(1).
CLEAR_SWING = 4.5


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
        not SHORTEST_PERIOD <= lag <= n / FEWEST_CYCLES
        or min(peak, -trough) < SMALLEST_SWING
        or peak - trough < CLEAR_SWING * error
    ):
        return None
    # The periodogram's peak near that lag measures the period more finely.
    frequencies = np.fft.rfftfreq(4 * n)
    power = np.abs(np.fft.rfft(x - x.mean(), 4 * n))
    near = np.abs(frequencies * lag - 1) < 0.3
    return float(1 / frequencies[near][np.argmax(power[near])])
