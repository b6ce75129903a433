"""The periods of a sample's calendar, carried on to dates that it does not hold."""

from __future__ import annotations

from collections.abc import Callable
from dataclasses import dataclass
from functools import partial

import numpy as np
import pandas as pd

from volroot.data.dates import DAY, Dates, format_label, read_dates
from volroot.interface.exceptions import DataError
from volroot.numerics.arrays import Array

WEEK = 7 * DAY
# From this day of the month on, a date stands for the end of its period.
MONTH_END = 25
# How far a date may lie from the grid, in periods. A weekly one may move for a holiday.
TOLERANCE = 0.35
# On irregular dates, the next may lie this many times the longest step after the last.
LONGEST_STEP = 1.25
# The days by which a holiday lies after that of the year before.
A_YEAR = np.array([364, 365, 366, 371])
LONGEST_HOLIDAY = 4
# Dates may fall on this many fixed days of each month, as the 1st, 11th and 21st do.
MOST_DAYS_IN_A_MONTH = 4


@dataclass(frozen=True, eq=False)
class Grid:
    """Numbers dates by the periods since a sample's first.

    A period is so many `months`, or runs from one of the `days` of each month to the
    next, or else is a `step`. `open_slots` says which periods of a week have rows, as
    weekends and nights may not. With none of the three, dates are irregular.
    """

    index: pd.Index
    dates: Dates
    months: int = 0
    step: np.timedelta64 | None = None
    open_slots: Array | None = None
    days: tuple[int, ...] = ()

    @classmethod
    def of(cls, index: pd.Index) -> Grid | None:
        """Return the grid of dates in time order, or None if they have no calendar."""
        dates = _read_calendar(index)
        if dates is None or dates.local is None or len(index) < 2:
            return None
        local = dates.local
        months = np.diff(local.astype("M8[M]").astype(int))
        size = int(np.median(months))
        if months.min() > 0 and not (months % size).any():
            return cls(index, dates, size)
        if days := _fixed_days(local):
            return cls(index, dates, days=days)
        step = np.sort(np.diff(local))[len(months) // 2]
        step = DAY if abs(step / DAY - 1) < 0.1 else step
        grid = cls(index, dates, step=step)
        if step <= 0 or grid._off_grid(dates).any():
            return cls(index, dates)
        if step >= WEEK or WEEK % step or local[-1] - local[0] < 2 * WEEK - 3 * DAY:
            return grid
        counts = np.bincount(grid.clock(dates) % (WEEK // step), minlength=WEEK // step)
        return cls(
            index, dates, step=step, open_slots=None if counts.all() else counts > 0
        )

    @property
    def is_regular(self) -> bool:
        return bool(self.months or self.days) or self.step is not None

    def read(self, index: pd.Index) -> Dates | None:
        """Return the dates of other labels, if they have a calendar."""
        own = self.index
        if isinstance(own, pd.PeriodIndex) and isinstance(index, pd.DatetimeIndex):
            index = index.tz_localize(None).to_period(own.freq)
        elif isinstance(own, pd.DatetimeIndex) and isinstance(index, pd.PeriodIndex):
            # A week is stamped with one of its days, and a period starts on its first.
            first = own[:1].tz_localize(None)
            if self.step == WEEK:
                index = (
                    index.to_timestamp()
                    + (first - first.to_period(index.freq).to_timestamp())[0]
                )
        elif (
            isinstance(index, pd.DatetimeIndex)
            and index.tz
            and getattr(own, "tz", None)
        ):
            index = index.tz_convert(own.tz)
        elif own.dtype.kind in "iu" and index.dtype.kind in "iu":
            # 200603 may be a month or a quarter, which the sample's labels settle.
            both = _read_calendar(own.append(index))
            if both is not None and both.local is not None:
                return both.take(slice(len(own), None))
        dates = read_dates(index)
        return None if dates is None or dates.local is None else dates

    def _elapsed(self, dates: Dates) -> Array:
        """Return the periods since the first date on the wall clock, with fractions."""
        both = np.append(np.asarray(self.dates.local)[:1], np.asarray(dates.local))
        if self.months:
            months = both.astype("M8[M]")
            is_end = both - months >= (MONTH_END - 1) * DAY
            firsts = months.astype(int) - is_end * (self.months - 1)
            return (firsts[1:] - firsts[0]) / self.months
        if self.days:
            months = both.astype("M8[M]")
            slots = np.array([_on_day(months, day) for day in self.days])
            is_on = slots == both.astype("M8[D]")
            counts = months.astype(int) * len(self.days) + is_on.argmax(axis=0)
            return (counts - counts[0] + 0.5 * ~is_on.any(axis=0))[1:]
        both = both.astype("M8[D]") if self.step == DAY else both
        return (both[1:] - both[0]) / self.step

    def _off_grid(self, dates: Dates) -> Array:
        elapsed = self._elapsed(dates)
        return np.abs(elapsed - np.rint(elapsed)) > (0 if self.months else TOLERANCE)

    def clock(self, dates: Dates) -> Array:
        """Return each date's count of periods on the wall clock, open or closed."""
        if (off := self._off_grid(dates)).any():
            raise self._misfit(dates, off)
        return np.rint(self._elapsed(dates)).astype(int)

    def dates_at(self, counts: Array) -> Array:
        """Return the wall-clock dates that have these counts on the `clock`."""
        local = np.asarray(self.dates.local)
        days, months = local.astype("M8[D]"), local.astype("M8[M]")
        ahead, time = counts - self.clock(self.dates)[-1], local[-1] - days[-1]
        if self.months:
            return _day_rule(days)(months[-1] + self.months * ahead) + time
        if not self.days:
            return local[-1] + ahead * self.step
        slot = [_on_day(months[-1], day) for day in self.days].index(days[-1])
        later, slots = divmod(slot + ahead, len(self.days))
        return _on_day(months[-1] + later, np.array(self.days)[slots]) + time

    def next_dates(self, count: int) -> Array:
        """Return the wall-clock dates of the next rows, without closed periods."""
        local = np.asarray(self.dates.local)
        if not self.is_regular:
            return local[-1] + np.median(np.diff(local)) * np.arange(1, count + 1)
        slots = np.ones(1, dtype=bool) if self.open_slots is None else self.open_slots
        ahead = np.arange(1, len(slots) * (count // slots.sum() + 1) + 1)
        counts = self.clock(self.dates)[-1] + ahead
        return self.dates_at(counts[slots[counts % len(slots)]][:count])

    def _misfit(self, dates: Dates, wrong: Array) -> DataError:
        date = format_label(pd.Timestamp(np.asarray(dates.local)[wrong][0]))
        return DataError(
            f"{date} does not fall on the sample's calendar, whose last dates are "
            f"{' and '.join(map(format_label, self.index[-2:]))}. Date the rows alike."
        )

    def seasonal_places(self, dates: Dates) -> Array:
        """Return the same count without the periods that are closed every week."""
        counts = self.clock(dates)
        if self.open_slots is None:
            return counts
        weeks, slots = divmod(counts, len(self.open_slots))
        if not self.open_slots[slots].all():
            raise self._misfit(dates, ~self.open_slots[slots])
        return weeks * self.open_slots.sum() + self.open_slots.cumsum()[slots] - 1

    def places(self, dates: Dates) -> Array:
        """Return the count in which rows that follow each other differ by one."""
        if not self.is_regular:
            return np.asarray(dates.local).astype("M8[us]").astype(np.int64)
        runs_on = self.open_slots is None and self.step is not None and self.step < DAY
        if runs_on and dates.zoned and self.dates.zoned:
            # A clock change neither adds a row nor takes one away.
            return np.rint((dates.keys - self.dates.keys[0]) / self.step).astype(int)
        return self.seasonal_places(dates)

    def steps(self, places: Array) -> Array:
        """Return the periods between rising places, less a market's holidays."""
        steps, own = np.diff(places), np.diff(self.places(self.dates))
        if not self.is_regular:
            longest = np.quantile(own, 0.99, method="higher")
            return np.where(steps <= LONGEST_STEP * longest, 1, 2)
        if self.open_slots is None or own.max() == 1:
            return steps
        in_a_day = max(self.open_slots.sum() // 5, 1)
        return np.where(
            steps <= min(own.max(), LONGEST_HOLIDAY * in_a_day + 1), 1, steps
        )

    def skips_only_holidays(self, next_date: np.datetime64) -> bool:
        """Whether each day from the sample's end to a date was closed a year before."""
        if self.open_slots is None:
            return True
        days = np.asarray(self.dates.local).astype("M8[D]")
        between = np.arange(days[-1] + 1, next_date.astype("M8[D]"))
        open_days = np.unique(days.astype(int) % 7)
        earlier = between[np.isin(between.astype(int) % 7, open_days), None] - A_YEAR
        was_closed = np.isin(earlier.astype(int) % 7, open_days) & ~np.isin(
            earlier, days
        )
        return bool((was_closed & (earlier > days[0])).any(axis=-1).all())


def _read_calendar(index: pd.Index) -> Dates | None:
    """Read dates, and also weeks such as 200652, 200701 if they pass a new year."""
    dates = read_dates(index)
    if dates is None or dates.local is not None or index.dtype.kind not in "iu":
        return dates
    years, weeks = np.divmod(index.to_numpy(int), 100)
    if not 1000 <= years.min() < years.max() < 3000 or weeks.max() > 53:
        return dates
    return read_dates(pd.Index([f"{y}W{w}" for y, w in zip(years, weeks, strict=True)]))


def _on_day(months: Array, day: Array | int, roll: str | None = None) -> Array:
    """Return a day of each month, or its last; `roll` moves it off a weekend."""
    dates = np.minimum(months.astype("M8[D]") + day, (months + 1).astype("M8[D]")) - 1
    return dates if roll is None else np.busday_offset(dates, 0, roll)  # type: ignore[call-overload]


def _day_numbers(days: Array) -> Array:
    return (days - days.astype("M8[M]")).astype(int) + 1


def _day_rule(days: Array) -> Callable[[Array], Array]:
    """Return the map from a month to its date that gives these, or the usual day."""
    numbers, months = _day_numbers(days), days.astype("M8[M]")
    first, last = numbers.min(), numbers.max()
    for day, roll in [(last, None), (last, "backward"), (first, "forward")]:
        if np.array_equal(_on_day(months, day, roll), days):
            return partial(_on_day, day=day, roll=roll)
    return partial(_on_day, day=int(np.median(numbers)))


def _fixed_days(local: Array) -> tuple[int, ...]:
    """Return the few days of the month on which all dates fall, such as 1 and 15."""
    days, months = local.astype("M8[D]"), local.astype("M8[M]")
    if np.diff(days.astype(int)).min() == 0 or np.ptp(months.astype(int)) < 3:
        return ()
    is_long = _day_numbers(_on_day(months, 31)) == 31
    numbers = np.unique(_day_numbers(days[is_long])).tolist()
    if not 1 < len(numbers) <= MOST_DAYS_IN_A_MONTH:
        return ()
    is_on = np.any([_on_day(months, day) == days for day in numbers], axis=0)
    return tuple(numbers) if is_on.all() else ()


def places_in(sample: pd.Index, index: pd.Index) -> Array:
    """Return where labels stand in the seasons of a sample, from its first row on."""
    grid = Grid.of(sample)
    if grid is not None and grid.is_regular:
        if (dates := grid.read(index)) is None:
            raise DataError("The sample has dates, so pass dates, and not row numbers.")
        return grid.seasonal_places(dates)
    if sample.dtype.kind in "iu" and index.dtype.kind in "iu":
        return (index.to_numpy(int) - sample[0]) // np.gcd.reduce(np.diff(sample))
    if (places := sample.get_indexer(index)).min(initial=0) < 0:
        raise DataError(
            "The sample has no regular calendar, so the seasons of other labels are "
            "unknown. Index it by dates, or by row numbers."
        )
    return places
