"""Columns of features that hold nothing random, and so take no difference."""

from __future__ import annotations

from typing import Any

import numpy as np
import pandas as pd

from volroot.data.degenerate import refuse_degenerate
from volroot.data.sample import MIN_POINTS
from volroot.data.timeline import Timeline
from volroot.interface.exceptions import DataError
from volroot.numerics.arrays import Array
from volroot.workflows.integration.tuning import ORDERS

ROUNDING = 5e-14
CALENDAR = ("year", "quarter", "month", "day", "day_of_week", "day_of_year", "hour")


def deterministic_columns(frame: pd.DataFrame, timeline: Timeline) -> list[Any]:
    """Return the dummies, constants, lines, exact cycles and parts of the date."""
    parts = []
    if timeline.dates is not None and timeline.dates.local is not None:
        dates = pd.DatetimeIndex(timeline.dates.local)
        parts = [getattr(dates, name).to_numpy(float) for name in CALENDAR]
        parts.append(dates.isocalendar()["week"].to_numpy(float))
    return [k for k, v in frame.items() if _is_deterministic(v.to_numpy(), parts)]


def _is_deterministic(values: Array, calendar: list[Array]) -> bool:
    present = ~np.isnan(values)
    values = values[present]
    if len(values) < MIN_POINTS or np.isinf(values).any():
        return False
    if len(np.unique(values)) <= 2:
        return True
    if any(_follows(values, part[present]) for part in calendar):
        return True
    scaled = values / np.abs(values).max()
    try:
        refuse_degenerate(scaled, np.full(len(scaled), ROUNDING))
    except DataError:
        return True
    # A ramp bends once, and may level off again.
    return bool(np.count_nonzero(np.abs(np.diff(scaled, 2)) > 4 * ROUNDING) <= 2)


def _follows(values: Array, part: Array) -> bool:
    """Whether values are a part of the date, or a function of one that recurs."""
    if np.ptp(values - part) == 0:
        return True
    _, firsts, groups = np.unique(part, return_index=True, return_inverse=True)
    is_enough = len(values) >= ORDERS.rows_per_value * len(firsts)
    recurs = is_enough and (np.diff(part) < 0).any()
    return bool(recurs and np.array_equal(values, values[firsts][groups]))
