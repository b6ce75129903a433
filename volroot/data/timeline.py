"""The one map from the rows as given to the rows in time order."""

from __future__ import annotations

import re
from dataclasses import dataclass, replace
from typing import Any

import numpy as np
import pandas as pd

from volroot.data.axes import find_units, name_sign
from volroot.data.date_codes import coded_order, counted
from volroot.data.date_text import PARSE_FIRST, AmbiguousDatesError
from volroot.data.dates import DATE_NAME, UNSTACK, Dates, format_label, read_dates
from volroot.data.values import as_array, to_pandas
from volroot.interface.exceptions import DataError, warn
from volroot.numerics.arrays import Array

SORTED = "The rows were not in time order; they have been sorted by date."


@dataclass(frozen=True, eq=False)
class Timeline:
    """Rows in time order, and where each came from.

    Attributes
    ----------
    index : Index
        The labels of the rows.
    rows : ndarray
        Where each stood among the `length` rows of the input.
    labelled : bool
        Whether `index` is the user's own, rather than row numbers.
    dates : Dates, optional
    given : Index, optional
        The input's own index, if ``time=`` replaced it.
    selected : ndarray, optional
        The input rows that ``subset=`` chose, in the order given.
    """

    index: pd.Index
    rows: Array
    length: int
    labelled: bool
    dates: Dates | None = None
    given: pd.Index | None = None
    selected: Array | None = None

    def __len__(self) -> int:
        return len(self.rows)

    @property
    def local(self) -> Array | None:
        """When each row starts on the wall clock, if the calendar is known."""
        return None if self.dates is None else self.dates.local

    @property
    def span(self) -> str:
        """The first and the last date, or row number, as in "1959Q1 to 2009Q3"."""
        show = format_label if self.labelled else str
        return f"{show(self.index[0])} to {show(self.index[-1])}"

    def take(self, keep: slice | Array) -> Timeline:
        if isinstance(keep, slice) and keep == slice(None):
            return self
        dates = None if self.dates is None else self.dates.take(keep)
        return replace(self, index=self.index[keep], rows=self.rows[keep], dates=dates)

    def by_position(self, count: int) -> Array | None:
        """Return the rows' places in an array of this length, if it fits the input."""
        if count == self.length:
            return self.rows
        if self.selected is not None and count == len(self.selected):
            order = np.argsort(self.selected)
            return order[np.searchsorted(self.selected, self.rows, sorter=order)]
        return None

    def by_label(self, labels: pd.Index, what: str) -> Array:
        """Return the rows' places among `labels`, with -1 for those it lacks."""
        if self.given is not None and labels.equals(self.given):
            return self.rows
        if not labels.is_unique:
            first = format_label(labels[labels.duplicated()][0])
            raise DataError(f"{what} has duplicate dates; the first is {first}.")
        found = [_places(labels, self.index)]
        if (found[0] < 0).any():
            found.append(self._by_date(labels))
            if self.given is not None and self.given.is_unique:
                found.append(_places(labels, self.given[self.rows]))
        return max(found, key=lambda places: np.count_nonzero(places >= 0))

    def _by_date(self, labels: pd.Index) -> Array:
        """Match the same dates in another spelling."""
        theirs = None if self.dates is None else read_dates(labels)
        if self.local is not None and theirs and theirs.local is not None:
            starts = pd.Index(theirs.local)
            if starts.is_unique:
                return starts.get_indexer(pd.Index(self.local))
        return np.full(len(self), -1)

    def match(self, data: Any, argument: str) -> pd.DataFrame:
        """Return the rows of a side input that go with these rows.

        Labelled objects are matched by label, if the series had labels. Anything else
        follows the rows as they were given.
        """
        data, labelled = to_pandas(data)
        if isinstance(data, pd.Series):
            data = data.to_frame(argument if data.name is None else data.name)
        elif not isinstance(data, pd.DataFrame):
            values = as_array(data, argument)
            if values.ndim not in (1, 2):
                raise DataError(f"{argument} must have one or two dimensions.")
            data = pd.DataFrame(values).rename(columns=lambda j: f"{argument}{j + 1}")
        what = f"{argument} ({', '.join(map(repr, data.columns))})"
        if not (labelled and self.labelled):
            places = self.by_position(len(data))
            if places is None:
                raise DataError(
                    f"{what} is misaligned: it has {len(data)} rows and the series has "
                    f"{self.length}. Give it one row per observation."
                )
            return data.iloc[places]
        places = self.by_label(data.index, what)
        if (places < 0).any():
            raise DataError(
                f"{what} is misaligned: it has no row for "
                f"{format_label(self.index[int(np.argmax(places < 0))])}. Give it the "
                "index of the series, or pass an array to match rows by position."
            )
        return data.iloc[places]

    def place(self, values: Any, name: Any) -> PlacedSeries:
        """Return values that are in time order as a series that knows its timeline."""
        series = PlacedSeries(values, index=self.index, name=name)
        series.timeline = self
        return series


class PlacedSeries(pd.Series):
    """A series whose rows are already in time order, on its way to a constructor.

    Anything computed from it is a plain Series, whose index is read afresh.
    """

    _metadata = [*pd.Series._metadata, "timeline"]
    timeline: Timeline


def _places(labels: pd.Index, wanted: pd.Index) -> Array:
    try:
        return labels.get_indexer(wanted)
    except (TypeError, ValueError, AssertionError):
        return np.full(len(wanted), -1)


def read_timeline(
    index: pd.Index | None, length: int, *, is_time: bool = False
) -> Timeline:
    """Put rows in time order. With `is_time`, any numbers in the index count time."""
    rows = np.arange(length)
    if index is None:
        return Timeline(pd.RangeIndex(length), rows, length, False)
    index = index.copy(deep=True)  # An index may be a view of the user's array.
    dates, numeric = read_dates(index), index.dtype.kind in "iuf"
    is_coded = is_time and (dates is None or dates.local is None)
    if is_coded and (order := coded_order(index)) is not None:
        _refuse_duplicates(index, index)
        if (np.diff(order) < 0).any():
            warn(SORTED)
        return Timeline(index, rows, length, True).take(np.argsort(order))
    if dates is None and is_time:
        if not numeric:
            raise DataError(f"Column {index.name!r} does not hold dates. {PARSE_FIRST}")
        dates = Dates(counted(index.to_numpy(float, na_value=np.nan)))
    timeline = Timeline(index, rows, length, True, dates)
    if dates is None:
        _check_labels(index)
        return timeline
    if dates.caution:
        warn(dates.caution)
    keys = dates.keys
    if (undated := pd.isna(keys)).any():
        raise DataError(
            f"Row {int(np.argmax(undated))} has no date. Drop or date that row."
        )
    if (keys[1:] > keys[:-1]).all():
        return timeline
    _refuse_duplicates(pd.Index(keys), index)
    if numeric and not is_time:
        warn(
            f"{SORTED} The numbers in the index were taken as years or dates; if they "
            "are row numbers, pass the data with .reset_index(drop=True)."
        )
    else:
        warn(SORTED)
    return timeline.take(np.argsort(keys))


def _refuse_duplicates(keys: pd.Index, index: pd.Index) -> None:
    if not keys.is_unique:
        first = format_label(index[int(np.argmax(keys.duplicated()))])
        raise DataError(
            f"The index has duplicate dates; the first duplicate is {first}. "
            + UNSTACK.format("the column of units")
        )


def _check_labels(index: pd.Index) -> None:
    """Say so if labels that are no dates leave the order of the rows in doubt."""
    _refuse_duplicates(index, index)
    if len(index) == 0:
        return
    for level, name in enumerate(index.names if index.nlevels > 1 else ()):
        is_unit = name_sign(name) < 0 and len(index.unique(level)) > 1
        if is_unit and not index.droplevel(level).is_unique:
            raise DataError(
                f"The index repeats its dates for each {name!r}. "
                + UNSTACK.format(repr(name))
            )
    if index.dtype.kind not in "iuf":
        warn(
            f"The index holds labels such as {format_label(index[0])!r} that cannot be "
            f"read as dates, so the rows are taken in the order given. {PARSE_FIRST} "
            "If the order is right, pass the data with .reset_index(drop=True)."
        )
    elif not index.is_monotonic_increasing:
        warn(
            "The index holds row numbers that do not increase. The rows are taken "
            "in the order given; index them by date to have them sorted."
        )


def frame_timeline(
    frame: pd.DataFrame, time: Any, rows: Array | None = None
) -> Timeline:
    """Date a frame, or some of its `rows`, by its index or by what `time` names."""
    part = frame if rows is None else frame.iloc[rows]
    if time is not None:
        timeline = read_timeline(_time_index(part, time), len(part), is_time=True)
    elif part.index.dtype.kind in "iuf" and _dates_in_a_column(part):
        index = part.index.copy(deep=True)
        timeline = Timeline(index, np.arange(len(part)), len(part), True)
        _refuse_duplicates(part.index, part.index)
    else:
        timeline = read_timeline(part.index, len(part))
    timeline = replace(timeline, given=frame.index.copy(deep=True))
    if rows is None:
        return timeline
    return replace(timeline, rows=rows[timeline.rows], length=len(frame), selected=rows)


def time_names(frame: pd.DataFrame, time: Any) -> list[Any]:
    """Return the columns or index levels that ``time=`` names."""
    several = isinstance(time, list) or (isinstance(time, tuple) and time not in frame)
    return [] if time is None else list(time) if several else [time]


def _time_index(frame: pd.DataFrame, time: Any) -> pd.Index:
    levels = []
    for name in time_names(frame, time) or [time]:
        if pd.api.types.is_hashable(name) and name in frame.columns:
            levels.append(pd.Index(frame[name], name=name))
        elif pd.api.types.is_hashable(name) and name in frame.index.names:
            levels.append(frame.index.get_level_values(name))
        else:
            raise DataError(
                f"time={name!r} is not a column. The columns are "
                f"{', '.join(map(repr, frame.columns))}."
            )
    return levels[0] if len(levels) == 1 else pd.MultiIndex.from_arrays(levels)


def _dates_in_a_column(frame: pd.DataFrame) -> bool:
    """Return whether the index merely numbers rows whose dates were left in a column.

    If those dates do not increase, as in a newest-first file, warn. If they come
    once for each unit, refuse.
    """
    like_years = read_dates(frame.index) is not None
    if like_years and frame.index.name is not None:
        return False
    found = {name: _column_keys(column) for name, column in frame.items()}
    dates = {name: keys for name, keys in found.items() if keys is not None}
    if stacked := find_units(frame, dates):
        unit, time = map(repr, stacked)
        raise DataError(
            f"Column {time} repeats its dates for each {unit}, so the rows are not one "
            "series. " + UNSTACK.format(f"{unit} and time={time}")
        )
    rising = {name: bool((k[1:] >= k[:-1]).all()) for name, k in dates.items()}
    if rising and not any(rising.values()):
        if like_years and not frame.index.is_monotonic_increasing:
            return False
        name = next(iter(rising))
        warn(
            f"Column {name!r} holds dates that do not increase, and the rows are "
            f"taken in the order given. Pass time={name!r} to sort them."
        )
    return bool(rising)


def _column_keys(column: pd.Series) -> Array | None:
    # No year is so small. This spares a wide frame the full reading of each column.
    if column.dtype == np.float64 and np.any(column.to_numpy() < 1000):
        return None
    column = column.dropna()
    if len(column) < 2 or column.dtype.kind in "bc" or column.dtype == np.float16:
        return None
    named = DATE_NAME.search(str(column.name))
    numbers = column.dtype.kind in "iuf" or re.fullmatch(r"[\d.]+", str(column.iloc[0]))
    try:
        dates = read_dates(pd.Index(column))
    except AmbiguousDatesError as error:
        return error.guess
    except DataError:
        return None
    if dates is None or dates.keys.dtype.kind == "m":
        return None
    if numbers and dates.local is None:
        return None
    if numbers and not named:
        # Prices can lie between 1000 and 3000 too, but they do not count in steps.
        steps = np.diff(np.unique(dates.keys)).astype(float)
        even = len(steps) > 1 and np.mean(np.isclose(steps, steps.min())) > 0.7
        ordered = np.all(np.diff(dates.keys) <= 0) or np.all(np.diff(dates.keys) >= 0)
        return dates.keys if even and ordered else None
    return dates.keys
