"""Rows that a user brings later, and where they stand beside known levels."""

from __future__ import annotations

from dataclasses import dataclass
from typing import Any

import numpy as np
import pandas as pd

from volroot.data import calendar
from volroot.data.dates import format_label
from volroot.data.grid import Grid
from volroot.data.panel import read_dated_panel
from volroot.data.values import to_float, to_pandas
from volroot.interface.exceptions import DataError
from volroot.interface.options import list_choices
from volroot.numerics.arrays import Array

# A longer gap is shortened to this, which no difference reaches across.
LONGEST_GAP = 100


@dataclass(frozen=True, eq=False)
class Rows:
    """Rows in time order, and the column of the sample that each of theirs holds."""

    frame: pd.DataFrame
    sources: list[Any]
    is_series: bool
    labelled: bool

    @property
    def lost_first(self) -> bool:
        """Whether a column begins with a missing value, as a difference does."""
        return bool(self.frame.iloc[0].isna().any())

    def like(self, columns: list[Array]) -> pd.DataFrame | pd.Series:
        """Return other values in the form in which these came."""
        found = pd.DataFrame(
            np.transpose(columns), self.frame.index, self.frame.columns
        )
        return found.iloc[:, 0] if self.is_series else found


def read_rows(data: Any, sample: pd.DataFrame, time: Any) -> Rows:
    """Match rows to the sample's columns: by name, by position, or as many paths."""
    data, labelled = to_pandas(data)
    names = [] if time is None else np.ravel(time).tolist()
    is_dated = (
        bool(names) and isinstance(data, pd.DataFrame) and all(n in data for n in names)
    )
    panel = read_dated_panel(data, time if is_dated else None)
    unit, own = (
        calendar.spacing(p.timeline) for p in (panel, read_dated_panel(sample))
    )
    if None not in (unit, own) and unit != own and len(panel.frame) > 2:
        raise DataError(f"These rows are one {unit} apart, and the sample's one {own}.")
    frame, columns, is_series = panel.frame, sample.columns, np.ndim(data) == 1
    sources, unnamed = list(frame.columns), is_series or frame.columns.dtype.kind == "i"
    if unknown := [name for name in sources if name not in columns]:
        firsts = frame.columns.get_level_values(0)
        if unnamed and len(sources) == len(columns):
            frame, sources = frame.set_axis(columns, axis=1), list(columns)
        elif frame.columns.nlevels > 1 and firsts.isin(columns).all():
            sources = list(firsts)
        elif len(columns) == 1 and (unnamed or frame.columns.nlevels > 1):
            sources = [columns[0]] * len(sources)
        else:
            raise DataError(
                f"The column {unknown[0]!r} is not in the sample. "
                f"{list_choices(unknown[0], columns)}"
            )
    return Rows(frame, sources, is_series, labelled or is_dated)


@dataclass(frozen=True, eq=False)
class Alignment:
    """The places of the `known` levels and of `rows`, in periods from one start."""

    known: Array
    rows: Array

    @classmethod
    def at(cls, start: int, known: Array, count: int) -> Alignment:
        return cls(known, start + np.arange(count))

    @property
    def rows_come_next(self) -> bool:
        return bool(self.rows[0] == self.known[-1] + 1)

    def path(self, values: Any, places: Array) -> Array:
        """Return values on every period, with NaN where they have none."""
        path = np.full(max(self.known[-1], self.rows[-1]) + 1, np.nan)
        path[places] = to_float(values)
        return path


def align(
    calendar_of: pd.Index, known: pd.Index, rows: pd.Index, trusted: bool
) -> Alignment | None:
    """Place rows beside known levels by their labels, or return None if those cannot.

    The calendar is that of the sample. Levels that are `trusted` were named by the user
    as coming just before the rows, so a holiday may lie between.
    """
    grid = Grid.of(calendar_of)
    if grid is None:
        if not all(map(is_numbered, (calendar_of, known, rows))):
            at = Alignment(np.arange(len(known)), known.get_indexer(rows))
            return at if at.rows.min() >= 0 else None
        labels = [index.to_numpy(np.int64) for index in (known, rows)]
        size = max(np.gcd.reduce(np.diff(calendar_of.to_numpy(np.int64))), 1)
        both = np.union1d(*labels)
        return _merged(labels, both, -(-np.diff(both) // size))
    first, later = grid.read(known), grid.read(rows)
    if first is None or later is None or _mere_row_numbers(calendar_of, rows):
        return None
    places = [grid.places(dates) for dates in (first, later)]
    if any((np.diff(each) < 1).any() for each in places):
        raise DataError(
            "Two of these rows fall in one period of the sample's calendar."
        )
    both = np.union1d(*places)
    steps = grid.steps(both)
    may_skip = not trusted and places[1][0] > places[0][-1]
    if may_skip and not grid.skips_only_holidays(np.asarray(later.local)[0]):
        steps[len(known) - 1] = max(steps[len(known) - 1], 2)
    return _merged(places, both, steps)


def is_numbered(index: pd.Index) -> bool:
    return index.dtype.kind in "iu"


def is_renumbered(index: pd.Index) -> bool:
    """Whether rows are numbered from zero, which says nothing of where they stand."""
    return is_numbered(index) and index[0] == 0


def _mere_row_numbers(dates: pd.Index, rows: pd.Index) -> bool:
    """Row numbers from 1000 on look like years."""
    return is_numbered(rows) and dates.dtype.kind not in "iuf" and rows[0] <= len(dates)


def _merged(labels: list[Array], both: Array, steps: Array) -> Alignment:
    places = np.append(0, np.minimum(steps, LONGEST_GAP).cumsum())
    return Alignment(*(places[np.searchsorted(both, each)] for each in labels))


def differencing(order: int, period: int | None) -> Array:
    """Return the coefficients of the differences, from lag 0 on."""
    seasonal = [1, *[0] * (period - 1), -1] if period else [1]
    return np.convolve(np.poly(np.ones(order)), seasonal)


def earlier_part(levels: Array, polynomial: Array) -> Array:
    """Return what earlier levels add to the difference of each period."""
    total = np.zeros(len(levels))
    for lag in np.flatnonzero(polynomial[1:]) + 1:
        lagged = np.append(np.full(lag, np.nan), levels)[: len(levels)]
        total += polynomial[lag] * lagged
    return total


def undo_differences(
    changes: pd.Series, levels: Array, places: Array, polynomial: Array
) -> Array:
    """Return the levels of changes at these places, built on the earlier `levels`."""
    values, lags = to_float(changes), len(polynomial) - 1
    present = np.flatnonzero(~np.isnan(values))
    if not lags or not len(present):
        return values
    first, end = present[0], present[-1] + 1
    if not (finite := np.isfinite(values[first:end])).all():
        gap = format_label(changes.index[first + np.argmin(finite)])
        raise DataError(
            f"{changes.name!r} is missing or infinite at {gap}, so its later levels "
            "are unknown."
        )
    if len(gaps := np.flatnonzero(np.diff(places[first:end]) != 1)):
        raise DataError(
            f"A period is absent after {format_label(changes.index[first + gaps[0]])}, "
            "so the later levels are unknown. Give every period a row."
        )
    before = levels[max(places[first] - lags, 0) : places[first]]
    if len(before) < lags or np.isnan(before).any():
        raise DataError(
            f"Some of the {lags} level(s) of {changes.name!r} before "
            f"{format_label(changes.index[first])} are unknown. Its changes must begin "
            "right after known levels, with no gap; pass those as history."
        )
    path = np.append(before, values[first:end])
    for t in range(lags, len(path)):
        path[t] -= polynomial[:0:-1] @ path[t - lags : t]
    # Rows that the differences used up get their known levels back.
    whole = np.full(len(values), np.nan)
    whole[:first], whole[first:end] = levels[places[:first]], path[lags:]
    return whole
