"""The variance profile and the change of time that straightens it."""

from __future__ import annotations

import numpy as np

from volroot.numerics.arrays import TINY, Array, once_if_shared
from volroot.numerics.filters import cumulate

# Rounded data put shares exactly on j / T, where rounding must not decide.
TIE_TOLERANCE = 1e-9


def variance_profile(squares: Array) -> Array:
    """Return the share of the total accumulated by each date 0..T."""
    profile = cumulate(squares)
    profile /= profile[..., -1:] + TINY
    return profile


@once_if_shared
def transformed_dates(squares: Array) -> Array:
    """Return, for j = 0..T, how many dates t >= 1 have a share of at most j / T."""
    *batch, length = squares.shape
    sums = cumulate(squares.reshape(-1, length))[:, 1:]
    shares = sums * (length * (1 - TIE_TOLERANCE) / (sums[:, -1:] + TINY))
    # Date t is counted from j = ceil(T * share) on: a histogram, then its sums.
    first = np.ceil(shares, out=shares).astype(np.intp)
    first += (length + 1) * np.arange(len(first))[:, None]
    counts = np.bincount(first.ravel(), minlength=len(first) * (length + 1))
    dates = counts.reshape(-1, length + 1).cumsum(axis=-1)
    dates[:, 0] = 0
    return dates.reshape(*batch, length + 1)


def at_dates(y: Array, dates: Array) -> Array:
    """Return each series at its own dates, or at dates that all share."""
    if dates.ndim == 1:
        return np.take(y, dates, axis=-1)
    starts = np.arange(0, y.size, y.shape[-1]).reshape(*y.shape[:-1], 1)
    return np.take(y, dates + starts)
