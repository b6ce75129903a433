"""The periods of a sample's calendar, carried on to dates that it does not hold."""

from __future__ import annotations

from dataclasses import dataclass

import numpy as np
import pandas as pd

from volroot.data.dates import DAY, Dates, format_label, read_dates
from volroot.exceptions import DataError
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


@dataclass(frozen=True, eq=False)
class Grid:
    """Numbers dates by the periods since a sample's first.

    A period is so many `months`, or else a `step`. `open_slots` says which periods of
    a week have rows, as weekends and nights may not. With neither, dates are irregular.
    """

    index: pd.Index
    dates: Dates
    months: int = 0
    step: np.timedelta64 | None = None
    open_slots: Array | None = None

    @classmethod
    def of(cls, index: pd.Index) -> Grid | None:
        """Return the grid of dates in time order, or None if they have no calendar."""
        dates = read_dates(index)
        if dates is None or dates.local is None or len(index) < 2:
            return None
        local = dates.local
        months = np.diff(local.astype("M8[M]").astype(int))
        size = int(np.median(months))
        if months.min() > 0 and not (months % size).any():
            return cls(index, dates, size)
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
        return bool(self.months) or self.step is not None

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
