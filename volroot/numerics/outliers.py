"""Outliers, and the dates that must move with them in a bootstrap draw."""

from __future__ import annotations

import numpy as np

from volroot.numerics.arrays import Array
from volroot.numerics.smoothing import fill_flat_stretches

# An outlier is five standard deviations, as a running median of sizes measures them.
OUTLIER_SIZE = 5 / 0.6745
MEDIAN_REACH = 12
REVERSAL_DATES = 3


def find_outliers(steps: Array) -> Array:
    """Return whether each change of one series is an outlier. Signs play no part."""
    # A held rate has a median of zero, and every move would be an outlier.
    sizes = np.sqrt(fill_flat_stretches(steps**2))
    around, limit = np.pad(sizes, MEDIAN_REACH, "reflect"), np.abs(steps) / OUTLIER_SIZE
    smaller = np.zeros(len(steps), dtype=np.int8)
    for shift in range(2 * MEDIAN_REACH + 1):
        smaller += around[shift : shift + len(steps)] < limit
    return smaller > MEDIAN_REACH


def multiplier_dates(steps: Array) -> Array | None:
    """Return the date whose multiplier each date takes, or None if each has its own.

    The dates after an outlier share its multiplier, so a dip that reverses in the
    data reverses in the draws. The groups depend on sizes alone, which keeps the
    sign bootstrap exact for symmetric shocks.
    """
    outliers = find_outliers(steps)
    if not outliers.any():
        return None
    follows = np.zeros(len(steps), dtype=bool)
    for lag in range(1, REVERSAL_DATES + 1):
        follows[lag:] |= outliers[:-lag]
    return np.maximum.accumulate(np.where(follows, 0, np.arange(len(steps))))
