"""Reading an index as time, and putting rows in time order."""

from __future__ import annotations

import datetime as dt
import re
from typing import Any

import numpy as np
import pandas as pd

from volroot.arrays import Array
from volroot.exceptions import DataError, warn

YEAR_FIRST = re.compile(r"\d{4}([-/.]\d{1,2}([-/.]\d{1,2}([T ].*)?)?|\d{4})?")
ISO_DATE = re.compile(r"\d{4}-\d\d")
YEAR_PERIOD = re.compile(r"(\d{4})[-: ]?([QM])(\d{1,2})", re.IGNORECASE)
YEAR_LAST = re.compile(r"(\d{1,2})[-/.](\d{1,2})[-/.](\d{4}|\d{2})( .*)?")
MONTH_NAME = re.compile(
    r"(?=.*\d{4}).*\b(jan|feb|mar|apr|may|jun|jul|aug|sep|oct|nov|dec).*", re.IGNORECASE
)
PARSE_FIRST = "Parse the dates first, with pandas.to_datetime(dates, format=...)."


def read_times(index: pd.Index) -> pd.Index | None:
    """Return the index as sortable times, or None if it holds mere row labels."""
    if isinstance(index, (pd.DatetimeIndex, pd.PeriodIndex, pd.TimedeltaIndex)):
        return index
    if len(index) == 0:
        return None
    if isinstance(index, pd.MultiIndex):
        return _read_levels(index)
    if index.dtype.kind in "iuf":
        return index if _looks_like_years(index) else None
    labels = list(index)
    if any(isinstance(label, pd.Period) for label in labels):
        return _parse(pd.PeriodIndex, labels)
    if any(isinstance(label, (dt.date, np.datetime64)) for label in labels):
        return _parse(_to_datetime, labels)
    if any(isinstance(label, str) for label in labels):
        return _read_text([str(label).strip() for label in labels])
    numbers = pd.Index(labels)
    return read_times(numbers) if numbers.dtype.kind in "iuf" else None


def _looks_like_years(index: pd.Index) -> bool:
    """Accept 1984, 1984.25, 198401 and 19840131; other numbers label rows."""
    low, high = index.min(), index.max()
    return any(low >= 1000 * unit and high < 3000 * unit for unit in (1, 100, 10_000))


def _read_levels(index: pd.MultiIndex) -> pd.Index | None:
    levels = [index.get_level_values(i) for i in range(index.nlevels)]
    for position, level in enumerate(levels):
        times = read_times(level)
        if times is None:
            continue
        rest = levels[position + 1 :]
        year_and_season = position == 0 and all(
            part.dtype.kind in "iuf" for part in [times, *rest]
        )
        return index if year_and_season else times
    return None


def _to_datetime(labels: list[Any]) -> pd.DatetimeIndex:
    # Offsets differ across daylight saving, so compare in UTC.
    return pd.to_datetime(labels, format="mixed", utc=True).tz_localize(None)


def _parse(parser: Any, labels: list[Any]) -> pd.Index:
    try:
        return parser(labels)
    except (ValueError, TypeError) as error:
        raise DataError(f"The dates cannot be read ({error}). {PARSE_FIRST}") from None


def _read_text(labels: list[str]) -> pd.Index | None:
    for pattern in (YEAR_PERIOD, YEAR_FIRST, YEAR_LAST, MONTH_NAME):
        matches = [pattern.fullmatch(label) for label in labels]
        found = [match for match in matches if match]
        if 2 * len(found) <= len(labels):
            continue
        if all(label.isdigit() for label in labels):
            return read_times(pd.Index([int(label) for label in labels]))
        if len(found) < len(labels):
            raise DataError(
                f"The index holds {labels[matches.index(None)]!r} among its dates. "
                "Drop that row; the pandas.read_csv option skiprows= does so."
            )
        if pattern is YEAR_PERIOD:
            months = [3 * int(m[3]) - 2 if m[2] in "Qq" else m[3] for m in found]
            labels = [f"{m[1]}-{k}-01" for m, k in zip(found, months, strict=True)]
        elif pattern is YEAR_LAST:
            labels = _year_first(found)
        return _parse(_to_datetime, labels)
    return None


def _year_first(matches: list[re.Match[str]]) -> list[str]:
    """Rewrite 31/01/2020 or 01/31/2020, if the labels themselves settle which."""
    day_first = any(int(match[1]) > 12 for match in matches)
    month_first = any(int(match[2]) > 12 for match in matches)
    if day_first == month_first or any(len(match[3]) == 2 for match in matches):
        raise DataError(
            f"Text dates such as {matches[0][0]!r} are ambiguous: day, month and "
            f"year can be read in more than one order. {PARSE_FIRST}"
        )
    month, day = (2, 1) if day_first else (1, 2)
    return [f"{m[3]}-{m[month]}-{m[day]}{m[4] or ''}" for m in matches]


def time_order(index: pd.Index) -> Array | None:
    """Return the row order that sorts by date, or None if none is needed."""
    if isinstance(index, pd.RangeIndex) and index.step > 0:
        return None
    times = read_times(index)
    keys = index if times is None else times
    if times is not None and not isinstance(times, pd.MultiIndex) and times.hasnans:
        raise DataError(
            f"Row {int(np.argmax(times.isna()))} has no date. Drop or date that row."
        )
    if not keys.is_unique:
        first = format_label(index[int(np.argmax(keys.duplicated()))])
        raise DataError(
            f"The index has duplicate dates; the first duplicate is {first}. For a "
            "stacked panel, pivot to one column per series and use MultipleTest."
        )
    if keys.is_monotonic_increasing:
        return None
    if times is not None:
        warn("The rows were not in time order; they have been sorted by date.")
        return np.asarray(times.argsort())
    if index.dtype.kind in "iuf":
        warn(
            "The index holds row numbers that do not increase. The rows are taken "
            "in the order given; index them by date to have them sorted."
        )
    return None


def in_time_order(frame: pd.DataFrame) -> pd.DataFrame:
    order = time_order(frame.index)
    return frame if order is None else frame.iloc[order]


def _warn_of_date_columns(frame: pd.DataFrame) -> None:
    """Catch a newest-first file whose dates were left in a column."""
    for name, column in frame.items():
        if len(column) == 0 or column.dtype.kind in "iufbc":
            continue
        first = column.iloc[0]
        if isinstance(first, (dt.date, pd.Period)) or ISO_DATE.match(str(first)):
            if not column.dropna().astype(str).is_monotonic_increasing:
                warn(
                    f"Column {name!r} holds dates that do not increase, and the rows "
                    f"are taken in the order given. Pass time={name!r} to sort them."
                )
            return


def index_by(frame: pd.DataFrame, time: Any) -> pd.DataFrame:
    """Index a frame by its column `time`, if one is named; the column is kept."""
    if time is None:
        if isinstance(frame.index, pd.RangeIndex):
            _warn_of_date_columns(frame)
        return frame
    if time not in frame.columns:
        raise DataError(
            f"time={time!r} is not a column. The columns are "
            f"{', '.join(map(repr, frame.columns))}."
        )
    frame = frame.set_index(time, drop=False)
    counts_periods = frame.index.dtype.kind in "iuf"
    if read_times(frame.index) is None:
        if not counts_periods:
            raise DataError(f"Column {time!r} does not hold dates. {PARSE_FIRST}")
        if not frame.index.is_monotonic_increasing:
            warn("The rows were not in time order; they have been sorted by date.")
            frame = frame.sort_index()
    return frame


def format_label(label: Any) -> str:
    """Show a date without a midnight time."""
    if isinstance(label, dt.datetime) and label.time() == dt.time():
        return label.date().isoformat()
    if isinstance(label, tuple):
        return " ".join(map(format_label, label))
    return str(label)
