"""Rows that a user brings later, and where they stand beside an earlier sample."""

from __future__ import annotations

from typing import Any

import numpy as np
import pandas as pd

from volroot.data import calendar
from volroot.data.dates import format_label, read_dates
from volroot.data.panel import read_dated_panel
from volroot.data.timeline import Timeline
from volroot.data.values import to_float, to_pandas
from volroot.exceptions import DataError
from volroot.options import list_choices

# The next date may lie this many times the sample's longest step after its last.
LONGEST_STEP = 1.25


def read_rows(
    data: Any, sample: pd.DataFrame, time: Any, seasonal: bool
) -> tuple[pd.DataFrame, bool]:
    """Return rows under the sample's column names, and whether they were one series."""
    data, names = to_pandas(data)[0], [] if time is None else np.ravel(time).tolist()
    is_dated = isinstance(data, pd.DataFrame) and all(n in data for n in names)
    panel = read_dated_panel(data, time if is_dated else None)
    _check_spacing(panel.timeline, read_dated_panel(sample).timeline, seasonal)
    frame, columns, is_series = panel.frame, sample.columns, np.ndim(data) == 1
    unknown = [name for name in frame.columns if name not in columns]
    by_position = is_series or isinstance(frame.columns, pd.RangeIndex)
    if unknown and by_position and frame.shape[1] == len(columns):
        return frame.set_axis(columns, axis=1), is_series
    if unknown:
        raise DataError(
            f"The column {unknown[0]!r} is not in the sample. "
            f"{list_choices(unknown[0], columns)}"
        )
    return frame, is_series


def _check_spacing(later: Timeline, sample: Timeline, seasonal: bool) -> None:
    unit, own = calendar.spacing(later), calendar.spacing(sample)
    if None not in (unit, own) and unit != own:
        raise DataError(f"These rows are one {unit} apart, and the sample's one {own}.")
    if seasonal and len(gaps := np.flatnonzero(np.diff(calendar.places(later)) > 1)):
        raise DataError(
            f"A period is absent after {format_label(later.index[gaps[0]])}, which "
            "puts the seasons out of step. Give every period a row."
        )


def rows_before(sample: pd.Index, later: pd.Index) -> int | None:
    """Return how many rows of the sample lead up to the later ones, with no gap.

    That is None for dates which neither lie in the sample nor follow it. Rows without
    dates follow it, unless they have its very index.
    """
    own, new = read_dates(sample), read_dates(later)
    if own is None or new is None or own.local is None or new.local is None:
        return 0 if later.equals(sample) else len(sample)
    place = int(np.searchsorted(own.local, new.local[0]))
    if place < len(sample):
        return place if own.local[place] == new.local[0] else None
    longest = np.quantile(np.diff(own.local), 0.99, method="higher")
    return place if new.local[0] - own.local[-1] <= LONGEST_STEP * longest else None


def is_next(sample: pd.Index, later: pd.Index) -> bool:
    """Whether the labels of later rows show that they begin where the sample ends."""
    if read_dates(sample) is not None and read_dates(later) is not None:
        return rows_before(sample, later) == len(sample)
    counted = sample.dtype.kind == later.dtype.kind == "i"
    return counted and later[:1].tolist() == [sample[-1] + 1]


def undo_differences(
    changes: pd.Series, levels: pd.Series, start: int, order: int, period: int | None
) -> pd.Series:
    """Return the levels of changes that begin at row `start` of the sample's levels."""
    polynomial = np.poly(np.ones(order)) * np.ones(1)
    if period:
        polynomial = np.convolve(polynomial, [1, *[0] * (period - 1), -1])
    values, known, lags = to_float(changes), to_float(levels), len(polynomial) - 1
    present = np.flatnonzero(~np.isnan(values))
    if not lags or not len(present):
        return pd.Series(values, changes.index)
    first, end = present[0], present[-1] + 1
    if not (finite := np.isfinite(values[first:end])).all():
        gap = format_label(changes.index[first + np.argmin(finite)])
        raise DataError(
            f"{changes.name!r} is missing or infinite at {gap}, so its later levels "
            "are unknown."
        )
    before = known[max(start + first - lags, 0) : start + first]
    if len(before) < lags or np.isnan(before).any():
        raise DataError(
            f"The sample lacks some of the {lags} level(s) of {changes.name!r} before "
            f"{format_label(changes.index[first])}. Its changes must begin right after "
            "its last observation."
        )
    path = np.append(before, values[first:end])
    for t in range(lags, len(path)):
        path[t] -= polynomial[:0:-1] @ path[t - lags : t]
    # Rows that the differences used up get their levels back from the sample.
    whole = np.full(len(values), np.nan)
    whole[:first], whole[first:end] = known[start : start + first], path[lags:]
    return pd.Series(whole, changes.index)
