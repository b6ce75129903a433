"""Whether a series that may have a unit root drifts."""

from __future__ import annotations

import math

import numpy as np

from volroot.numerics.arrays import TINY, Array, difference, project
from volroot.numerics.filters import bartlett_variance
from volroot.numerics.outliers import multiplier_dates
from volroot.numerics.terms import Terms

# The t ratio of a clear drift, and the same beside a date that was searched for.
CLEAR_DRIFT, CLEAR_IN_A_PART = 2.0, 2.5


def drift_is_clear(y: Array, terms: Terms, bend: int | None) -> bool:
    """Whether a series drifts beyond chance: throughout, or on one side of a `bend`.

    `terms` are a constant and any exog, whose effect is left out.
    """
    steps = difference(y)
    rows = np.vstack([np.ones(len(steps)), terms.differenced])
    steps = steps - project(steps, rows)[1:] @ terms.differenced
    parts = [] if bend is None else np.split(steps, [bend])
    bandwidth = math.isqrt(len(steps))
    return _is_clear(steps, bandwidth, CLEAR_DRIFT) or any(
        _is_clear(part, bandwidth, CLEAR_IN_A_PART) for part in parts
    )


def _is_clear(steps: Array, bandwidth: int, limit: float) -> bool:
    # Kiefer and Vogelsang's critical values rise so with the bandwidth.
    limit += 3 * bandwidth / len(steps)
    # A crash and its recovery would hide the steadiest growth, unless they are netted.
    dates = multiplier_dates(steps - np.median(steps))
    netted = steps if dates is None else np.bincount(dates, steps)[np.unique(dates)]
    return max(_t_ratio(steps, bandwidth), _t_ratio(netted, bandwidth)) > limit


def _t_ratio(steps: Array, bandwidth: int) -> float:
    if len(steps) < 2 * bandwidth:
        return 0.0
    variance = bartlett_variance(steps - steps.mean(), bandwidth)
    return float(abs(steps.mean()) / math.sqrt(variance / len(steps) + TINY))
