"""Which of two sets of labels counts time, and which names the units."""

from __future__ import annotations

import contextlib
import re
from typing import Any, NamedTuple

import numpy as np
import pandas as pd

from volroot.data.dates import DATE_NAME, PERIOD_NAME, UNIT_NAME, dates_if_readable
from volroot.numerics.arrays import TINY, Array

# Codes from 1001 can be read as years too, but data seldom lie outside these.
USUAL_YEARS = np.datetime64("1500"), np.datetime64("2200")
# Neighbours in time are at least this much closer than neighbours among units.
CLEARLY_SMOOTHER = 2.0
# A frame with more columns of labels or whole numbers is not searched for keys.
MOST_KEYS = 200


class TimeSigns(NamedTuple):
    """What says that labels count time, strongest first, so that two can be ranked."""

    can_be_time: bool
    name: int
    are_dates: bool
    are_usual_years: bool
    are_years: bool


def name_sign(name: Any) -> int:
    """Return 1 for a name such as "year", -1 for one such as "firm", and else 0."""
    text = "" if name is None else str(name).lower()
    is_time = text == "t" or DATE_NAME.search(text) or PERIOD_NAME.search(text)
    return bool(is_time) - bool(text == "i" or UNIT_NAME.search(text))


def time_signs(labels: pd.Index) -> TimeSigns:
    """Return the signs that distinct labels count time."""
    if isinstance(labels, pd.CategoricalIndex):
        labels = labels.astype(labels.categories.dtype)
    dates = dates_if_readable(labels)
    are_numbers = labels.dtype.kind in "iuf" or all(
        re.fullmatch(r"[\d.]+", str(label)) for label in labels[:3]
    )
    local = None if dates is None else dates.local
    return TimeSigns(
        are_numbers or dates is not None,
        name_sign(labels.name),
        dates is not None and not are_numbers,
        local is not None and USUAL_YEARS[0] <= local.min() <= USUAL_YEARS[1],
        dates is not None,
    )


def runs_across(frame: pd.DataFrame) -> bool:
    """Whether the values follow each other along the rows, and not down the columns."""
    cells = frame.iloc[:500, :500].select_dtypes("number")
    if min(cells.shape) < 4:
        return False
    values = cells.to_numpy(float, na_value=np.nan)
    return CLEARLY_SMOOTHER * _roughness(values) < _roughness(values.T)


def _roughness(rows: Array) -> float:
    """Return the usual gap between neighbours, over that of values half a row apart."""
    with np.errstate(all="ignore"):
        gaps = [np.abs(rows[:, k:] - rows[:, :-k]) for k in (1, rows.shape[1] // 2)]
    near, far = (each[np.isfinite(each)] for each in gaps)
    if not len(near) or not len(far):
        return 1.0
    return float((np.median(near) + TINY) / (np.median(far) + TINY))


def _are_years(column: pd.Series) -> bool:
    return time_signs(pd.Index(column.dropna().unique())).are_usual_years


def find_units(frame: pd.DataFrame, dates: dict[Any, Array]) -> tuple[Any, Any] | None:
    """Return the columns of units and of dates, if a frame is a stacked panel.

    `dates` has the sorting keys of the columns that are known to hold dates.
    """
    if not frame.columns.is_unique:
        return None
    kinds = dict(zip(frame.columns, (t.kind for t in frame.dtypes), strict=True))
    keys = [k for k in frame if k in dates or kinds[k] not in "fbc" or name_sign(k) < 0]
    if not 2 <= len(keys) <= MOST_KEYS:
        return None
    # Codes can look like years, so numbers count as dates only if nothing else does.
    times = [
        k for k in keys if name_sign(k) > 0 or (k in dates and kinds[k] not in "iuf")
    ]
    if not times:
        dates = {
            k: frame[k].to_numpy()
            for k in keys
            if kinds[k] in "iu" and not name_sign(k) and _are_years(frame[k])
        }
        times = list(dates)
    others = [k for k in keys if k not in times]
    # A column of lists has no labels to compare.
    with contextlib.suppress(TypeError):
        if not times or frame.duplicated(times).mean() < 0.4:
            return None
        time = max(times, key=lambda name: (name in dates, frame[name].nunique()))
        steps = np.diff(np.unique(dates.get(time, []), return_inverse=True)[1])
        # Dates that merely repeat may be the years of a monthly series.
        start_again = (steps > 0).any() and (steps < 0).any()
        for name in sorted(others, key=name_sign):
            is_key = (start_again or name_sign(name) < 0) and (
                1 < frame[name].nunique() <= len(frame) / 2
            )
            if is_key and frame.duplicated([name, *times]).mean() < 0.01:
                return name, time
    return None
