"""The time between rows, in the usual step of their dates."""

from __future__ import annotations

import numpy as np

from volroot.data import calendar
from volroot.data.calendar import holes_recur
from volroot.data.dates import DAY
from volroot.data.grid import Grid
from volroot.data.timeline import Timeline
from volroot.interface.options import remembered
from volroot.numerics.arrays import Array

# A step that this share of the steps do not exceed is the usual one, if the others are
# multiples of it to within the tolerance.
SHORT_STEPS, TOLERANCE = 0.2, 0.2
# Short closures of a market are holidays if they take no more than this share of time.
MOST_HOLIDAYS = 0.1


def elapsed(timeline: Timeline, kept: Array | None = None) -> Array | None:
    """Return the usual steps since the first row, or None if the rows are even.

    A market's nights, weekends and holidays take no time. Without dates, the holes are
    those of a numeric index, or of `kept`: the rows left once missing ones are dropped.
    """
    steps = _steps(timeline, kept)
    if steps is None or np.abs(steps - 1).max() < 1e-9:
        return None
    return np.append(0.0, steps.cumsum())


def _steps(timeline: Timeline, kept: Array | None) -> Array | None:
    dates, index = timeline.dates, timeline.index
    if timeline.local is not None:
        return _calendar_steps(timeline)
    if dates is not None and dates.keys.dtype.kind in "iufm":
        return _in_usual_steps(np.diff(dates.keys).astype(float))
    if index.dtype.kind in "iuf" and index.is_monotonic_increasing:
        gaps = np.diff(index.to_numpy(float))
        steps = _multiples(gaps, gaps.min())
        # Row numbers left by a filter, such as one for weekdays, are no calendar.
        if (
            steps is not None
            and np.mean(steps == 1) > 0.4
            and not holes_recur(steps, 4)
        ):
            return steps
    return None if kept is None else _in_usual_steps(np.diff(kept).astype(float))


@remembered
def _calendar_steps(timeline: Timeline) -> Array:
    grid, days = Grid.of(timeline.index), np.diff(np.asarray(timeline.local)) / DAY
    if grid is None or not grid.is_regular or np.ptp(days) == 0:
        return _in_usual_steps(days, tuple(calendar.SPACINGS.values()))
    places = grid.places(grid.dates)
    steps = np.maximum(np.diff(places), 1)
    if grid.open_slots is not None:
        trading = np.maximum(grid.steps(places), 1)
        holidays = steps.sum() - trading.sum()
        are_few = holidays <= MOST_HOLIDAYS * trading.sum() + 2
        return 1.0 * (trading if are_few else steps)
    # Too short a sample for the grid to know which hours or days are closed.
    is_closed = calendar.period_name(timeline) == "business day" or (
        calendar.rows_in_a_day(timeline) and holes_recur(steps, 4)
    )
    return np.ones(len(steps)) if is_closed else 1.0 * steps


def _in_usual_steps(gaps: Array, units: tuple[float, ...] = ()) -> Array:
    """Return the gaps as whole multiples of a short one, or else in median gaps."""
    short = float(np.quantile(gaps, SHORT_STEPS, method="lower"))
    for unit in [*(each for each in units if abs(short / each - 1) < 0.1), short]:
        if (steps := _multiples(gaps, unit)) is not None:
            return steps
    return np.asarray(gaps / np.median(gaps))


def _multiples(gaps: Array, unit: float) -> Array | None:
    if unit <= 0:
        return None
    steps = np.maximum(np.rint(gaps / unit), 1)
    return steps if np.abs(gaps / unit - steps).max() < TOLERANCE else None
