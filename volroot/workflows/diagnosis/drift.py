"""Whether a series that may have a unit root drifts, and by how much.

A bend is a break in trend, and so a change in the drift.
"""

from __future__ import annotations

import math
from typing import NamedTuple

import numpy as np

from volroot.data.sample import Sample
from volroot.models.mean_breaks.missed import Breaks
from volroot.models.unit_root.likeliest_shape import detrend_at_best_root
from volroot.numerics.arrays import Array, difference
from volroot.numerics.drift import drift_ratio
from volroot.numerics.outliers import multiplier_dates
from volroot.workflows.diagnosis.tuning import DIAGNOSIS


class Drift(NamedTuple):
    """The average change between any bends, and whether it is beyond chance."""

    changes: tuple[float, ...]
    is_clear: bool


def find_drift(sample: Sample, bends: tuple[int, ...] = ()) -> Drift:
    """Return the drift per usual step, beside the sample's exog."""
    terms, gaps = sample.terms.with_trend("c"), difference(sample.terms.elapsed)
    steps = difference(sample.values / sample.scale)
    rows = np.vstack([gaps, terms.differenced])
    steps = steps - np.linalg.lstsq(rows.T, steps, None)[0][1:] @ terms.differenced
    changes = _slopes(sample, bends)
    if len(bends) == 1 and np.ptp(changes) < DIAGNOSIS.smallest_bend * abs(changes[0]):
        changes, bends = _slopes(sample, ()), ()
    bandwidth, steps = math.isqrt(len(steps)), steps / gaps
    is_clear = _is_clear(steps, bandwidth, DIAGNOSIS.clear_drift) or any(
        _is_clear(part, bandwidth, DIAGNOSIS.clear_drift_in_a_part)
        for part in np.split(steps, bends)
    )
    return Drift(changes, is_clear)


def _slopes(sample: Sample, bends: tuple[int, ...]) -> tuple[float, ...]:
    """Return the slopes by GLS with no weights: in a walk, the average changes."""
    bent = Breaks(bends=bends).added_to(sample, "ct")
    left = detrend_at_best_root(bent.work, bent.terms, np.ones(len(bent) - 1))
    params = bent.params(left).to_numpy()
    return tuple(np.cumsum([params[1], *params[len(params) - len(bends) :]]).tolist())


def _is_clear(steps: Array, bandwidth: int, limit: float) -> bool:
    limit += DIAGNOSIS.bandwidth_margin * bandwidth / len(steps)
    netted, dates = steps, multiplier_dates(steps - np.median(steps))
    if DIAGNOSIS.nets_outliers and dates is not None:
        netted = np.bincount(dates, steps)[np.unique(dates)]
    long_enough = (each for each in (steps, netted) if len(each) >= 2 * bandwidth)
    return any(drift_ratio(each, bandwidth) > limit for each in long_enough)
