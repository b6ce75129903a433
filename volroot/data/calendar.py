"""Questions to a sample's calendar: its spacing, its holes, and where a date falls."""

from __future__ import annotations

import contextlib
import datetime as dt
from collections.abc import Iterator
from numbers import Real
from typing import Any

import numpy as np
import pandas as pd

from volroot.data.date_text import QUARTER
from volroot.data.dates import (
    DAY,
    Dates,
    format_label,
    period_starts,
    read_dates,
)
from volroot.data.timeline import Timeline
from volroot.interface.exceptions import DataError
from volroot.interface.options import remembered
from volroot.numerics.arrays import Array

# The days in each usual spacing. Months and the like vary by a tenth at most.
SPACINGS = {
    "hour": 1 / 24,
    "day": 1.0,
    "week": 7.0,
    "month": 30.44,
    "quarter": 91.31,
    "half": 182.62,
    "year": 365.25,
}
# With more of a fine calendar absent, as over weekends, its rows are what counts.
MOST_ABSENT = 0.2
# A hole is long from this many periods and days; holidays are shorter.
HOLE_PERIODS, HOLE_DAYS = 4, 14
PERIODS: dict[str | None, str] = {"month": "M", "quarter": "Q", "year": "Y"}


@remembered
def _median_days(timeline: Timeline) -> float:
    """Return the usual days between rows, or zero if they have no calendar."""
    if timeline.local is None or len(timeline) < 2:
        return 0.0
    return float(np.median(np.diff(timeline.local) / DAY))


@remembered
def spacing(timeline: Timeline) -> str | None:
    """Return the usual time between rows, if it is one of `SPACINGS`."""
    days = _median_days(timeline)
    return next((k for k, v in SPACINGS.items() if abs(days / v - 1) < 0.1), None)


def rows_in_a_day(timeline: Timeline) -> int | None:
    """Return how many rows fill a day, if they are less than a day apart and fit it."""
    step = _median_days(timeline)
    count = round(1 / step) if step > 0 else 0
    return count if count > 1 and abs(count * step - 1) < 1e-6 else None


def holes_recur(steps: Array, fewest: int) -> bool:
    """Whether at least so many holes come at regular intervals, as weekends do."""
    apart = np.diff(np.flatnonzero(steps > 1))
    return len(apart) + 1 >= fewest and bool(np.mean(apart == np.median(apart)) > 0.7)


def _days_apart(timeline: Timeline) -> float | None:
    if (unit := spacing(timeline)) is not None:
        return SPACINGS[unit]
    return 1 / count if (count := rows_in_a_day(timeline)) else None


def rows_in_a_year(timeline: Timeline) -> float | None:
    """Return how many rows fill a year, if they are evenly more than a week apart."""
    if (local := timeline.local) is None or len(local) < 3:
        return None
    days = np.diff(local) / DAY
    if not 8 < days.mean() < 200 or np.ptp(days) > 0.2 * days.mean() + 1:
        return None
    count = SPACINGS["year"] / days.mean()
    return round(count) if abs(count - round(count)) < 0.03 else round(count, 2)


def yearly_rate(timeline: Timeline, steps: float | None = None) -> float | None:
    """Return the rows in a year on average, at any spacing, if the rows have dates.

    If the first and last row are so many `steps` apart, it is those that are counted.
    """
    if (local := timeline.local) is None or len(local) < 2:
        return None
    rate = SPACINGS["year"] * (steps or len(local) - 1) / ((local[-1] - local[0]) / DAY)
    whole = round(rate)
    return float(whole if whole <= 12 and abs(rate - whole) < 0.01 * rate else rate)


def clock_places(timeline: Timeline, kept: Array | None = None) -> Array:
    """Return the places of the seasons: on the wall clock, if that changes."""
    counted, dates = places(timeline, kept), timeline.dates
    day = rows_in_a_day(timeline)
    if dates is None or not dates.zoned or not day:
        return counted
    shifts = np.rint((np.asarray(dates.local) - dates.keys) / DAY * day).astype(int)
    has_every_hour = counted[-1] > 0.9 * day * ((dates.keys[-1] - dates.keys[0]) / DAY)
    return counted + has_every_hour * (shifts - shifts[0])


def places(timeline: Timeline, kept: Array | None = None) -> Array:
    """Return each row's count of periods since the first, absent periods included.

    The calendar tells these if it is regular. Otherwise `kept` does: the rows' places
    in time order before missing values were dropped.
    """
    days, local = _days_apart(timeline), timeline.local
    if days is not None and local is not None:
        assert timeline.dates is not None
        # A clock change neither adds a row nor takes one away.
        times = timeline.dates.keys if days < 1 and timeline.dates.zoned else local
        steps = np.maximum(np.rint(np.diff(times) / DAY / days), 1).astype(int)
        # Periods that are absent in every cycle, as Sundays may be, are no gaps.
        few = days > 7 or len(steps) >= (1 - MOST_ABSENT) * steps.sum()
        if few and not holes_recur(steps, 3):
            return np.append(0, steps.cumsum())
    if kept is None:
        return np.arange(len(timeline))
    return (kept - kept[0]) // np.gcd.reduce(np.diff(kept))


def seasons(timeline: Timeline) -> Array | None:
    """Return each row's half year, quarter, month, weekday or hour, if it has one."""
    unit, local = spacing(timeline), timeline.local
    if local is None or unit in (None, "week", "year"):
        return None
    if unit == "hour":
        return local.astype("M8[h]").astype(int) % 24
    if unit == "day":
        return (local.astype("M8[D]").astype(int) + 3) % 7
    return local.astype("M8[M]").astype(int) % 12 // round(SPACINGS[str(unit)] / 30.44)


@remembered
def seasonal_period(timeline: Timeline) -> int | None:
    """Return the rows in a year, or for finer dates those in a week or a day."""
    unit, season = spacing(timeline), seasons(timeline)
    if (day := rows_in_a_day(timeline)) and (local := timeline.local) is not None:
        clock = (local - local.astype("M8[D]")) / DAY
        season = np.floor(clock * day + 1e-6).astype(int)
    if (day or unit == "day") and season is not None:
        # Markets leave out weekends and nights; a stray row does not make a season.
        counts = np.bincount(season)
        return int(np.count_nonzero(counts > counts.max() / 2.5))
    if unit is None and (count := rows_in_a_year(timeline)):
        return round(count)
    return {"half": 2, "quarter": 4, "month": 12, "week": 52}.get(str(unit))


def longest_hole(timeline: Timeline) -> tuple[Any, Any] | None:
    """Return the labels on either side of a long hole in a regular calendar."""
    unit, local = spacing(timeline), timeline.local
    if unit is None or local is None:
        return None
    days = np.diff(local) / DAY
    at = int(np.argmax(days))
    long = days[at] > max((HOLE_PERIODS + 0.5) * SPACINGS[unit], HOLE_DAYS)
    return (timeline.index[at], timeline.index[at + 1]) if long else None


@contextlib.contextmanager
def _placing(subject: str, span: str) -> Iterator[None]:
    """Explain why a date cannot be compared with those of the rows."""
    try:
        yield
    except (ValueError, TypeError) as error:
        raise DataError(
            f"{subject} cannot be placed in a sample that runs from {span} ({error}). "
            "Write it like the index, year first; time= names a date column."
        ) from None


def position_of(date: Any, timeline: Timeline) -> int:
    """Return the first position at or after a break date inside the sample."""
    span = timeline.span
    with _placing(f"The break date {date!r}", span):
        position = int(np.count_nonzero(_before(date, timeline, end=False)))
    if not 0 < position < len(timeline):
        raise DataError(
            f"The break date {date!r} is outside the sample, which runs from {span}; "
            "a break must come after the first observation."
        )
    return position


def rows_within(first: Any, last: Any, timeline: Timeline) -> Array:
    """Return the rows from the start of one date to the end of another."""
    span = timeline.span
    dates = repr(first) if first is last else f"{first!r} to {last!r}"
    with _placing(dates, span):
        has_begun = ~_before(first, timeline, end=False)
        inside = has_begun & _before(last, timeline, end=True)
    if not inside.any():
        raise DataError(
            f"No observation falls in {dates}. The sample runs from {span}."
        )
    return np.flatnonzero(inside)


def between(dates: slice, timeline: Timeline) -> slice:
    """Return the rows within a slice of dates; as in pandas, both ends are included."""
    index = timeline.index
    if timeline.dates is None or isinstance(index, pd.TimedeltaIndex):
        return index.slice_indexer(dates.start, dates.stop, dates.step)
    start, stop = (
        None if date is None else int(np.count_nonzero(_before(date, timeline, end)))
        for date, end in [(dates.start, False), (dates.stop, True)]
    )
    return slice(start, stop, dates.step)


def _before(date: Any, timeline: Timeline, end: bool) -> Array:
    """Return which rows come before a date starts or, with `end`, before it is over."""
    index, dates = timeline.index, timeline.dates
    compare = np.less_equal if end else np.less
    if isinstance(index, pd.TimedeltaIndex):
        return compare(index, pd.Timedelta(date))
    if index.dtype.kind in "iuf":
        with contextlib.suppress(ValueError, TypeError):
            # A bare year is no label of an index that counts 198401, 198402, ...
            coded = timeline.local is not None and index[0] > 3000 > float(date)
            if not coded:
                return compare(index.to_numpy(float), float(date))
    elif not isinstance(index, (pd.DatetimeIndex, pd.PeriodIndex)):
        # The sample's own spelling may make sense only beside its other labels.
        own = [row for row, label in enumerate(index) if _same(label, date)]
        if own:
            return compare(np.arange(len(index)), own[0])
    if dates is None or dates.local is None:
        raise ValueError("the sample has no calendar")
    found, over = _read_date(date, index)
    assert found.local is not None
    moment = found.local[0] if over is None or not end else over
    if isinstance(index, pd.PeriodIndex) and not end:
        # A period counts if the date falls anywhere within it.
        return period_starts(index + 1) <= moment
    if found.zoned and dates.zoned:
        return compare(dates.keys, found.keys[0])
    return compare(dates.local, moment) if over is None else dates.local < moment


def _same(label: Any, date: Any) -> bool:
    return (
        isinstance(date, (str, tuple)) and type(label) is type(date) and label == date
    )


def _read_date(date: Any, index: pd.Index) -> tuple[Dates, Any]:
    """Return a date, and the moment when it is over if it names a period."""
    if isinstance(date, Real):
        if not float(date).is_integer():
            raise ValueError("a number with decimals is no date")
        date = str(int(float(date)))
    found = read_dates(pd.Index([date], dtype=object))
    if found is None or found.local is None:
        raise ValueError("it is not a date")
    start = found.local[0]
    if isinstance(date, str):
        quarter = QUARTER.fullmatch(date)
        year = date.strip().isdigit() and len(date) == 4
        freq = index.freq.rule_code[0] if isinstance(index, pd.PeriodIndex) else ""
        month = int(start.astype("M8[M]").astype(int))
        if (quarter and freq == "Q") or (year and freq in ("A", "Y")):
            # The index may count its quarters and years from another month.
            suffix = f"Q{month % 12 // 3 + 1}" if quarter else ""
            date = pd.Period(f"{1970 + month // 12}{suffix}", index.freq.base)
        elif quarter:
            return found, (start.astype("M8[M]") + 3).astype("M8[us]")
        else:
            with contextlib.suppress(ValueError):
                period = pd.Period(date)
                first, over = period_starts(pd.PeriodIndex([period, period + 1]))
                if first == start:
                    return found, over
    if isinstance(date, pd.Period):
        local, over = period_starts(pd.PeriodIndex([date, date + 1]))[:, None]
        return Dates(local, local), over[0]
    return found, (start + DAY if type(date) is dt.date else None)


@remembered
def business_days(timeline: Timeline) -> Array | None:
    """Return the day of each row, if the rows are daily and none is on a weekend."""
    if timeline.local is None or spacing(timeline) != "day":
        return None
    days = timeline.local.astype("M8[D]")
    return days if np.is_busday(days).all() else None


def period_name(timeline: Timeline) -> str:
    """Return what one row stands for, such as "quarter"; "period" if unknown."""
    if business_days(timeline) is not None:
        return "business day"
    unit = spacing(timeline)
    return {None: "period", "half": "half-year"}.get(unit, str(unit))


def date_in_words(timeline: Timeline, row: int) -> tuple[str, str]:
    """Return a preposition and a date, no finer than the spacing of the rows."""
    label, unit = timeline.index[row], spacing(timeline)
    if timeline.dates is None:
        name = timeline.index.name
        return "at", f"{name if isinstance(name, str) else 'row'} {format_label(label)}"
    if isinstance(label, pd.Timestamp) and unit in PERIODS:
        label = label.tz_localize(None).to_period(PERIODS[unit])
    on = "on" if unit in ("day", "week") else "in"
    return "at" if rows_in_a_day(timeline) else on, format_label(label)
