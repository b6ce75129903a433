"""Data in long format, with a row for each unit and date."""

from __future__ import annotations

from collections.abc import Mapping
from dataclasses import dataclass, replace
from typing import Any

import numpy as np
import pandas as pd

from volroot.data.axes import runs_across, time_signs
from volroot.data.date_codes import coded_order
from volroot.data.dates import format_label
from volroot.data.panel import (
    MOST_COLUMNS,
    Panel,
    read_dated_panel,
    read_frame,
    refuse_repeated_names,
)
from volroot.data.timeline import SORTED, Timeline, read_timeline
from volroot.data.values import as_array, named_by_dimensions, to_pandas
from volroot.interface.exceptions import DataError, holding_warnings, warn
from volroot.interface.options import list_choices
from volroot.numerics.arrays import Array

# A table of units by dates may have this many cells for each row, or any number up to
# the second figure.
MOST_CELLS_PER_ROW, SMALL_TABLE = 50, 20_000_000
OWN_DATES = (
    "If each unit has dates of its own, round them to common periods, or number each "
    "unit's rows in time order and pass those numbers as time."
)


@dataclass(frozen=True)
class Limits:
    """The most `units`, and `cells` of a table of units by dates, that a call takes."""

    units: int = MOST_COLUMNS
    cells: int = 100_000_000

    def check(self, units: int, dates: int, rows: int) -> None:
        """Refuse a table that is too large, before any memory is spent on it."""
        size = f"The data have {units:,} units and {dates:,} distinct dates."
        is_sparse = units * dates > MOST_CELLS_PER_ROW * rows
        if units > self.units or units * dates > self.cells:
            advice = "Test a random part of the units, or a lower frequency."
            raise DataError(
                f"{size} The limits are {self.units:,} units and {self.cells:,} pairs "
                f"of unit and date. {OWN_DATES if is_sparse else advice}"
            )
        if is_sparse and units * dates > SMALL_TABLE:
            raise DataError(
                f"{size} Only {rows:,} of those pairs of unit and date have a row, and "
                f"the limit for so sparse a panel is {SMALL_TABLE:,} pairs. {OWN_DATES}"
            )


USUAL_LIMITS = Limits()


@dataclass(frozen=True, eq=False)
class Stacked:
    """The variables of a long frame, and the unit and date of each of its rows."""

    frame: pd.DataFrame
    units: pd.Index
    calendar: Timeline
    #: The place of each row among the `units`, and in the `calendar`.
    unit_of: Array
    date_of: Array
    #: The names of the columns that give those, and so are no variables.
    keys: tuple[Any, ...] = ()

    @property
    def variables(self) -> list[Any]:
        return [name for name in self.frame.columns if name not in self.keys]

    def wide(self, values: Any) -> pd.DataFrame:
        """Return one value for each row as a frame with a column for each unit."""
        values, shape = pd.Series(values), (len(self.calendar), len(self.units))
        kind: Any = values.dtype
        if not isinstance(kind, np.dtype) or kind.kind not in "iufO":
            # Each unit keeps the dtype, so that dates and categories are refused.
            rows = np.full(shape[::-1], -1)
            rows[self.unit_of, self.date_of] = np.arange(len(values))
            columns = (values.array.take(own, allow_fill=True) for own in rows)
            frame = pd.DataFrame(dict(enumerate(columns)), self.calendar.index)
            return frame.set_axis(self.units, axis=1)
        kind = float if kind.kind in "iu" else np.promote_types(kind, "f4")
        cells = np.full(shape, np.nan, kind)
        cells[self.date_of, self.unit_of] = values.to_numpy()
        return pd.DataFrame(cells, self.calendar.index, self.units, copy=False)

    def panel(self) -> Panel:
        """Return a column for each unit, or for each variable and unit."""
        parts = {name: self.wide(self.frame[name]) for name in self.variables}
        if not parts:
            raise DataError("The data have no column besides entity and time.")
        frame = pd.concat(parts, axis=1) if len(parts) > 1 else parts.popitem()[1]
        return Panel(frame, self.calendar)


def read_many(data: Any, entity: Any, time: Any) -> Panel:
    """Return the series of a wide frame or, with an `entity`, of a long one."""
    if entity is None or isinstance(data, Panel):
        return read_dated_panel(data, time)
    return read_stacked(data, entity, time).panel()


def unit_level(data: Any) -> int | None:
    """Return the level that names the units, if the index is (entity, time)."""
    index = getattr(data, "index", None)
    if not isinstance(index, pd.MultiIndex) or index.nlevels < 2:
        return None
    last = index.nlevels - 1
    levels = [0, last, *range(1, last)]
    return min(levels, key=lambda level: time_signs(index.unique(level)))


def _refuse_swapped(stacked: Stacked) -> Stacked:
    """Where only their order tells the levels apart, see that the values agree."""
    index, names = stacked.frame.index, stacked.variables
    if time_signs(index.unique(0)) != time_signs(index.unique(-1)) or not names:
        return stacked
    if runs_across(stacked.wide(stacked.frame[names[0]])):
        raise DataError(
            "Nothing in the index says which level counts time, and the values look as "
            "if the first did. Name the levels, as in .rename_axis(['time', 'entity'])."
        )
    return stacked


def read_stacked(
    data: Any, entity: Any, time: Any, limits: Limits | None = USUAL_LIMITS
) -> Stacked:
    """Check that every row has a unit and a date, and that no two have the same."""
    frame = _as_frame(data)
    if not len(frame):
        raise DataError("The data have no rows. Check any filter that made them.")
    if entity is None:
        if (level := unit_level(frame)) is None:
            raise DataError(
                "Long data need entity=, the column that names the units, or an index "
                "of (entity, time)."
            )
        if frame.index.nlevels == 2 and isinstance(time, str):
            level = 1 - level if frame.index.names[level] == time else level
        unit = frame.index.get_level_values(level)
    else:
        unit, level = _key(frame, entity, "entity")
    names = [time] if not _are_names(frame, time) else list(time)
    if time is None:
        dates = _dates_in_index(frame.index, level)
    else:
        parts = [_key(frame, name, "time")[0] for name in names]
        dates = parts[0] if len(parts) == 1 else pd.MultiIndex.from_arrays(parts)
    unit_of, units = _factorize(unit, "unit")
    date_of, calendar = _calendar(dates, unit_of)
    if limits is not None:
        limits.check(len(units), len(calendar), len(frame))
    if (twice := pd.Index(unit_of * len(calendar) + date_of).duplicated()).any():
        row = int(np.argmax(twice))
        raise DataError(
            f"Unit {format_label(unit[row])!r} has more than one row for "
            f"{format_label(dates[row])}, and {twice.sum()} row(s) repeat a unit and "
            "date. Drop or average them, or name a finer time, as in "
            "time=['year', 'quarter']."
        )
    named = [getattr(key, "name", key) for key in (entity, *names)]
    named += list(data.coords) if hasattr(data, "dims") else []
    keys = [k for k in named if pd.api.types.is_hashable(k) and k in frame.columns]
    if frame.shape[1] == 1:
        keys = []
    stacked = Stacked(frame, units, calendar, unit_of, date_of, tuple(keys))
    return _refuse_swapped(stacked) if entity is None and time is None else stacked


def _as_frame(data: Any) -> pd.DataFrame:
    data = to_pandas(named_by_dimensions(data), getattr(data, "coords", ()))[0]
    if isinstance(data, pd.Series) and data.name is None:
        data = data.rename("y")
    if not isinstance(data, (pd.DataFrame, pd.Series, Mapping)):
        data = as_array(data, "data")
        data = {"y": data} if data.ndim == 1 else data
    frame = read_frame(data, "data")
    refuse_repeated_names(frame)
    return frame


def _are_names(frame: pd.DataFrame, time: Any) -> bool:
    """Whether `time` lists a few columns, and is not a date for each row."""
    return isinstance(time, (list, tuple)) and 0 < len(time) < min(len(frame), 5)


def _key(frame: pd.DataFrame, key: Any, argument: str) -> tuple[pd.Index, int | None]:
    """Return the labels that a name or a column gives, and their level in the index."""
    if not pd.api.types.is_list_like(key) and not hasattr(key, "__array__"):
        if key in frame.columns:
            return pd.Index(frame[key], name=key), None
        if key in frame.index.names:
            level = frame.index.names.index(key)
            return frame.index.get_level_values(level), level
        choices = [*frame.columns, *filter(None, frame.index.names)]
        raise DataError(
            f"{argument}={key!r} is not a column. {list_choices(key, choices)} With a "
            f"single series, pass the column itself, as in {argument}=frame[{key!r}]."
        )
    values, labelled = to_pandas(key)
    is_series = labelled and isinstance(values, pd.Series)
    if is_series and values.index.is_unique and frame.index.isin(values.index).all():
        values = values.reindex(frame.index)
    if np.shape(values) != (len(frame),):
        raise DataError(
            f"{argument} has shape {np.shape(values)}, and the data have {len(frame)} "
            "rows. Give it one label for each row, or the name of one column."
        )
    labels = pd.Index(values)
    levels = range(frame.index.nlevels)
    same = (k for k in levels if frame.index.get_level_values(k).equals(labels))
    return labels, next(same, None)


def _dates_in_index(index: pd.Index, level: int | None) -> pd.Index:
    if level is not None and index.nlevels > 1:
        return index.droplevel(level)
    if level is not None or (index.is_unique and index.dtype.kind in "iu"):
        raise DataError("Long data need time= too, the column that holds the dates.")
    return index


def _factorize(labels: pd.Index, what: str) -> tuple[Array, pd.Index]:
    blank = labels.to_frame(index=False).isna().any(axis=1).to_numpy()
    if blank.any():
        raise DataError(
            f"Row {np.argmax(blank)} has no {what}. Drop or label that row."
        )
    if isinstance(labels, pd.CategoricalIndex):
        labels = labels.astype(labels.categories.dtype)
    try:
        # Sorted, so that the order of the rows changes nothing.
        codes, distinct = labels.factorize(sort=True)
    except TypeError:
        codes, distinct = labels.factorize()
    return codes, distinct.set_names(labels.names)


def _calendar(dates: pd.Index, unit_of: Array) -> tuple[Array, Timeline]:
    """Return each row's place among the distinct dates, and those in time order."""
    codes, distinct = _factorize(dates, "date")
    count = len(distinct)
    if (order := coded_order(dates, unit_of)) is not None:
        first, places = np.unique(order, return_index=True, return_inverse=True)[1:]
        return places, Timeline(distinct[codes[first]], np.arange(count), count, True)
    with holding_warnings() as held:
        timeline = read_timeline(distinct, count, is_time=True)
    for text, category in held:
        if text != SORTED:
            warn(text, category)
    places = np.argsort(timeline.rows)
    return places[codes], replace(timeline, rows=np.arange(count))
