"""Reading an index as dates: the one place where that is done."""

from __future__ import annotations

import datetime as dt
import re
from dataclasses import dataclass, replace
from typing import Any

import numpy as np
import pandas as pd

from volroot.data.date_codes import counted, ends_in_years
from volroot.data.date_text import PARSE_FIRST, month_starts, read_text_dates
from volroot.interface.exceptions import DataError
from volroot.numerics.arrays import Array

DAY = np.timedelta64(1, "D")
FINER_THAN_SECONDS = (pd.offsets.Milli, pd.offsets.Micro, pd.offsets.Nano)
NUMBER = re.compile(r"\d+(\.\d+)?")
DATE_NAME = re.compile(r"year|yr|date|time|period|month|quarter", re.IGNORECASE)
PERIOD_NAME = re.compile(
    r"(^|[\W_])(q|m|h|w|d|mo|mon|wk|hr)$|quarter|qtr|month|week|day|hour|half|semester"
    r"|season|period|minute|time"
)
UNIT_NAME = re.compile(
    r"id$|(^|[\W_])id|code|firm|compan|countr|state|region|entity|unit|bank|group|person"
    r"|(^|[\W_])(site|station|store|city|county|ticker|symbol)s?$"
)
PERIODS_PER_YEAR = (2, 4, 12, 52, 53, 365, 366)
UNSTACK = (
    "For a stacked panel, use unit_root_table, PanelUnitRootTest, ErrorCorrectionTest "
    "or MultipleTest with entity={}, or make one column per series with .unstack or "
    "DataFrame.pivot."
)


@dataclass(frozen=True, eq=False)
class Dates:
    """What an index says about time.

    Attributes
    ----------
    keys : ndarray
        Values that sort in time. For zoned dates they are in UTC.
    local : ndarray of datetime64, optional
        When each row starts on the wall clock, if the calendar is known.
    zoned : bool
        Whether the dates name a time zone or an offset.
    caution : str, optional
        A guess that the user should hear of.
    """

    keys: Array
    local: Array | None = None
    zoned: bool = False
    caution: str | None = None

    def take(self, rows: Any) -> Dates:
        local = None if self.local is None else self.local[rows]
        return Dates(self.keys[rows], local, self.zoned)


def read_dates(index: pd.Index) -> Dates | None:
    """Return the dates that an index holds, or None if it holds mere row labels."""
    if len(index) == 0:
        return None
    if isinstance(index, pd.MultiIndex):
        return _read_levels(index)
    if isinstance(index, pd.DatetimeIndex):
        keys = index if index.tz is None else index.tz_convert(None)
        local = index.tz_localize(None).to_numpy("M8[us]")
        return Dates(keys.to_numpy(), local, index.tz is not None)
    if isinstance(index, pd.PeriodIndex):
        return Dates(np.where(index.isna(), np.nan, index.asi8), period_starts(index))
    if isinstance(index, pd.TimedeltaIndex):
        return Dates(index.to_numpy())
    if index.dtype.kind in "iuf":
        # 19841 is a quarter only if no label ends otherwise, as row numbers would.
        quarters = index.min() > 10_000 and np.isin(index % 10, (1, 2, 3, 4)).all()
        looks_like_years = any(
            index.min() >= 1000 * unit and index.max() < 3000 * unit
            for unit in ((1, 100, 10_000, 10) if quarters else (1, 100, 10_000))
        )
        if not looks_like_years:
            return None
        numbers = index.to_numpy(float, na_value=np.nan)
        # 15012020 is no day of the year 1501.
        return None if ends_in_years(numbers) else _read_numbers(numbers)
    return _read_objects(list(index))


def dates_if_readable(index: pd.Index) -> Dates | None:
    """Do the same, but take labels that are faulty as dates for mere labels."""
    try:
        return read_dates(index)
    except DataError:
        return None


def period_starts(periods: pd.PeriodIndex) -> Array:
    if isinstance(periods.freq, FINER_THAN_SECONDS):
        return periods.asfreq(pd.offsets.Micro(), "start").asi8.view("M8[us]")
    # Timestamps of older pandas do not reach back to 1500; counts of seconds do.
    seconds = periods.asfreq(pd.offsets.Second(), "start").asi8
    return seconds.view("M8[s]").astype("M8[us]")


def _read_numbers(numbers: Array) -> Dates:
    """Read 1984, 1984.25, 198401, 19841 or 19840131."""
    if np.isnan(numbers).any():
        return Dates(numbers)
    whole = numbers.astype(int)
    if numbers.max() < 3000:
        months = 12 * (numbers - whole)
        if np.abs(months - np.rint(months)).max() > 0.06:
            return Dates(numbers)
        return Dates(numbers, month_starts(whole, np.rint(months).astype(int) + 1))
    if numbers.max() < 30_000:
        return Dates(numbers, month_starts(whole // 10, 3 * (whole % 10) - 2))
    daily = numbers.max() > 1e6
    (years, months), days = divmod(whole // 100 if daily else whole, 100), whole % 100
    if months.min() < 1 or months.max() > 12:
        return Dates(counted(numbers))
    if not daily and set(months) == {1, 2, 3, 4} and years.max() > years.min():
        months = 3 * months - 2
    return Dates(numbers, month_starts(years, months) + daily * (days - 1) * DAY)


def _read_objects(labels: list[Any]) -> Dates | None:
    kinds = set(map(type, labels))

    def holds(*classes: type) -> bool:
        return any(issubclass(kind, classes) for kind in kinds)

    if holds(pd.Period):
        return read_dates(_parse(pd.PeriodIndex, labels))
    if holds(dt.date, np.datetime64):
        # Offsets differ across daylight saving. UTC orders the rows, and no more.
        wall = [
            x.replace(tzinfo=None) if getattr(x, "tzinfo", 0) else x for x in labels
        ]
        keys, local = (_parse(_instants, values) for values in (labels, wall))
        return Dates(keys, local, any(getattr(x, "tzinfo", None) for x in labels))
    if holds(dt.timedelta):
        return read_dates(_parse(pd.TimedeltaIndex, labels))
    if holds(tuple) and len(kinds) == 1 and len(set(map(len, labels))) == 1:
        return read_dates(pd.MultiIndex.from_tuples(labels))
    if hasattr(labels[0], "calendar"):
        # The dates of a climate model sort, but need not exist in our calendar.
        return Dates(np.array([label.isoformat() for label in labels]))
    if holds(str):
        return _read_text([str(label).strip() for label in labels])
    numbers = pd.Index(labels)
    return read_dates(numbers) if numbers.dtype.kind in "iuf" else None


def _instants(labels: list[Any]) -> Array:
    if all(type(label) is dt.date for label in labels):
        return np.array(labels, "M8[us]")
    return (
        pd.to_datetime(labels, format="mixed", utc=True)
        .tz_localize(None)
        .to_numpy("M8[us]")
    )


def _parse(parser: Any, labels: list[Any]) -> Any:
    try:
        return parser(labels)
    except (ValueError, TypeError) as error:
        raise DataError(f"The dates cannot be read ({error}). {PARSE_FIRST}") from None


def _read_text(labels: list[str]) -> Dates | None:
    found = None if all(map(str.isdigit, labels)) else read_text_dates(tuple(labels))
    if found is not None:
        local, offsets = found
        return (
            Dates(local, local)
            if offsets is None
            else Dates(local - offsets, local, True)
        )
    if all(map(NUMBER.fullmatch, labels)):
        return read_dates(pd.Index([float(label) for label in labels]))
    return None


def _read_levels(index: pd.MultiIndex) -> Dates | None:
    """Read (year, quarter), (date, hour) and the like, or the one level of dates."""
    levels = [index.get_level_values(i) for i in range(index.nlevels)]
    found = [(level, _read_level(level)) for level in levels]
    dated = [(level, dates) for level, dates in found if dates is not None]
    if not dated:
        return None
    level, dates = max(dated, key=lambda pair: len(np.unique(pair[1].keys)))
    rest = [other for other, read in found if read is None and other.nunique() > 1]
    if not rest or len(np.unique(dates.keys)) == len(index):
        return dates
    within = _within(dates, rest)
    if within is None:
        name = rest[0].name
        number = next(i for i, other in enumerate(levels) if other is rest[0])
        raise DataError(
            f"The index has duplicate dates; the first duplicate is "
            f"{format_label(level[level.duplicated()][0])}. "
            + UNSTACK.format(repr(number if name is None else name))
        )
    return within


def _read_level(level: pd.Index) -> Dates | None:
    if UNIT_NAME.search(str(level.name).lower()) and level.dtype.kind in "iuf":
        return None
    dates = read_dates(level)
    return None if dates is None or dates.keys.dtype.kind == "m" else dates


def _within(dates: Dates, parts: list[pd.Index]) -> Dates | None:
    """Refine years or days by further levels, if these count time and not series."""
    if dates.local is None:
        return None
    years, part = dates.local.astype("M8[Y]"), parts[0]
    yearly, name = np.all(years == dates.local), str(part.name or "").lower()
    if part.dtype.kind not in "iuf":
        starts = map(str, years if yearly else dates.local.astype("M8[D]"))
        labels = part.astype(str).str.removeprefix("0 days ")
        try:
            refined = _read_text(
                [f"{a} {b}" for a, b in zip(starts, labels, strict=True)]
            )
        except DataError:
            return None
        numbered = all(map(str.isdigit, labels))
        if numbered:
            return _within(dates, [labels.astype(int), *parts[1:]])
    else:
        refined = _counted(dates.local, part.to_numpy(float), name, bool(yearly))
    if refined is None or len(parts) == 1:
        return refined
    return _within(refined, parts[1:])


def _counted(starts: Array, counts: Array, name: str, yearly: bool) -> Dates | None:
    distinct = np.unique(counts)
    first, size = distinct[0], len(distinct)
    monthly = np.all(starts.astype("M8[M]") == starts)
    daily = np.all(starts.astype("M8[D]") == starts)
    usual = (
        PERIODS_PER_YEAR if yearly else (28, 29, 30, 31) if monthly else (24, 48, 60)
    )
    runs = first in (0, 1) and distinct[-1] - first + 1 == size and size in usual
    named = bool(PERIOD_NAME.search(name))
    quarter_ends = yearly and set(distinct) in ({1, 4, 7, 10}, {3, 6, 9, 12})
    if not named and (UNIT_NAME.search(name) or not (runs or quarter_ends)):
        return None
    offsets = (counts - (first != 0)).astype(int)
    last = offsets.max()
    if yearly and last < 12:
        months = 1 if last > 3 or "mon" in name else 3 if last > 1 or "q" in name else 6
        local = (starts.astype("M8[M]") + months * offsets).astype("M8[us]")
    elif yearly or (monthly and last < 31 and "hour" not in name):
        # Week 53 must not overtake the next year's first week.
        local = starts + offsets * DAY * (7 if yearly and last < 53 else 1)
    elif daily:
        local = starts + (offsets * DAY.astype("m8[s]")) // max(24, last + 1)
    else:
        local = starts + offsets * np.timedelta64(1, "m")
    dates = Dates(local, local)
    if named or not name:
        return dates
    caution = (
        f"The index level {name!r} is taken to count periods within each date. "
        + UNSTACK.format(repr(name))
    )
    return replace(dates, caution=caution)


def format_label(label: Any) -> str:
    """Show a date without a midnight time, and a year without a decimal point."""
    if isinstance(label, dt.datetime) and label.time() == dt.time():
        return label.date().isoformat()
    if isinstance(label, tuple):
        return " ".join(map(format_label, label))
    if isinstance(label, (float, np.floating)) and label.is_integer():
        return str(int(label))
    return str(label)
