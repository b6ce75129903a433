"""Whether the mean change of a series is clearly not zero."""

from __future__ import annotations

import numpy as np

from volroot.numerics.arrays import TINY, Array
from volroot.numerics.filters import bartlett_variance
from volroot.numerics.tuning import SCREENING


def drift_ratio(steps: Array, lags: int = 0, present: Array | bool = True) -> Array:
    """Return the size of the mean change, in Newey and West's standard errors."""
    counts = np.broadcast_to(present, steps.shape).sum(axis=-1)
    mean = np.sum(steps * present, axis=-1) / counts
    variance = bartlett_variance((steps - mean[..., None]) * present, lags)
    return np.abs(mean) * counts / np.sqrt(variance * steps.shape[-1] + TINY)


def has_drift(steps: Array, lags: int = 0, present: Array | bool = True) -> Array:
    return drift_ratio(steps, lags, present) > SCREENING.clear_drift
