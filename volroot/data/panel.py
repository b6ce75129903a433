"""Reading a frame of many series."""

from __future__ import annotations

from collections.abc import Iterator, Mapping
from dataclasses import dataclass
from typing import Any

import numpy as np
import pandas as pd

from volroot.data.axes import runs_across, time_signs
from volroot.data.dates import dates_if_readable
from volroot.data.filling import with_every_period
from volroot.data.timeline import PlacedSeries, Timeline, frame_timeline, time_names
from volroot.data.values import as_array, to_float, to_pandas
from volroot.interface.exceptions import DataError, warn
from volroot.interface.options import list_choices
from volroot.numerics.arrays import Array

MOST_COLUMNS = 50_000
# A hole is this many times the step that this share of the steps do not exceed. Among
# dates that keep to no calendar, such as those of trades, it must be far longer.
HOLE_STEPS, IRREGULAR_HOLE, COMMON_STEPS = 1.5, 10.0, 0.75


@dataclass(frozen=True, eq=False)
class Panel:
    """A column per series, with the rows in time order."""

    frame: pd.DataFrame
    timeline: Timeline

    def for_missing(self, missing: Any) -> Panel:
        """Return the panel with a row for every period, if gaps are to be filled."""
        if not isinstance(missing, str) or missing != "fill":
            return self
        return Panel(*with_every_period(self.frame, self.timeline))

    def items(self) -> Iterator[tuple[Any, PlacedSeries]]:
        frame = self.frame
        if (frame.dtypes == np.float64).all():
            columns: Any = frame.to_numpy().T
        else:
            columns = (column.array for _, column in frame.items())
        for name, column in zip(frame.columns, columns, strict=True):
            yield name, self.timeline.place(column, name)


def read_frame(data: Any, argument: str) -> pd.DataFrame:
    """Return a copy of a frame, a series or a mapping of columns."""
    if isinstance(data, Mapping):
        data = {name: _column(column) for name, column in data.items()}
        refuse_mixed_zones(data)
    try:
        return pd.DataFrame(data, copy=True)
    except ValueError as error:
        raise DataError(f"{argument} cannot be read as a table: {error}") from None


def refuse_repeated_names(frame: pd.DataFrame) -> None:
    if not frame.columns.is_unique:
        twice = frame.columns[frame.columns.duplicated()][0]
        raise DataError(f"The column name {twice!r} appears twice. Rename one.")


def later_column(rows: pd.DataFrame, name: Any) -> Array:
    """Return a column of the rows that are added to a sample."""
    if name not in rows.columns:
        choices = list_choices(name, rows.columns)
        raise DataError(f"rows has no column {name!r}. {choices}")
    return to_float(rows[name], f"Column {name!r}")


def refuse_mixed_zones(parts: Mapping[Any, Any]) -> None:
    """Refuse to match dates that have a time zone with dates that have none."""
    by_kind = {
        part.index.tz is None: name
        for name, part in parts.items()
        if isinstance(getattr(part, "index", None), pd.DatetimeIndex)
    }
    if len(by_kind) == 2:
        raise DataError(
            f"The dates of {by_kind[False]} have a time zone, and those of "
            f"{by_kind[True]} have none. Add or remove one with tz_localize."
        )


def _column(column: Any) -> Any:
    column, labelled = to_pandas(column)
    return column.array if isinstance(column, pd.Series) and not labelled else column


def read_dated_panel(data: Any, time: Any = None) -> Panel:
    """Return the series of a frame, less any columns that `time` names."""
    if isinstance(data, Panel):
        return data
    data = to_pandas(data, time if isinstance(time, (list, tuple)) else [time])[0]
    if not isinstance(data, (pd.DataFrame, pd.Series, Mapping)):
        data = as_array(data, "frame")
        if data.ndim not in (1, 2):
            raise DataError("frame must be a DataFrame or an array of columns.")
        if np.ma.isMaskedArray(data):
            data = np.ma.filled(data.astype(float), np.nan)
    frame = read_frame(data, "frame")
    if (count := frame.shape[1] - len(time_names(frame, time))) > MOST_COLUMNS:
        raise DataError(
            f"frame has {count:,} columns, and the limit is {MOST_COLUMNS:,}. If time "
            "runs across, pass frame.T. Otherwise test it in parts with "
            "correction='none', and correct the p-values together."
        )
    refuse_repeated_names(frame)
    timeline = frame_timeline(frame, time)
    frame = frame.drop(columns=time_names(frame, time), errors="ignore")
    if frame.shape[1] == 0:
        raise DataError("frame has no columns to test.")
    if time is None and _is_transposed(frame, timeline):
        warn(
            "The columns are named by years or dates, and the rows are not, so each "
            "column looks like a cross-section. If time runs across, pass frame.T."
        )
    frame.columns = frame.columns.copy(deep=True)
    return Panel(frame.iloc[timeline.rows].set_axis(timeline.index), timeline)


def _is_transposed(frame: pd.DataFrame, timeline: Timeline) -> bool:
    if (dates := _run_of_dates(frame.columns)) is None:
        return False
    columns = time_signs(dates.rename(frame.columns.name))
    if timeline.dates is None:
        return columns.name >= 0 and (columns.are_usual_years or runs_across(frame))
    # Codes can look like years, on either side.
    rows = time_signs(timeline.index)
    if rows.are_dates:
        return False
    return runs_across(frame) if rows == columns else columns > rows


def _run_of_dates(columns: pd.Index) -> pd.Index | None:
    # A wide table often opens with a few columns of names and codes.
    skipped = 0 if columns.dtype.kind in "iuf" else len(columns) // 3
    labels = pd.Index(list(columns[skipped:]))
    dates = dates_if_readable(labels)
    if dates is None or dates.local is None or len(columns) <= 3:
        return None
    steps = np.abs(np.diff(dates.local).astype(float))
    # Numbers such as share codes can look like years, but not like a run.
    return labels if np.mean(steps < 1.2 * steps.min()) > 0.6 else None


def are_consecutive(time: Array) -> Array:
    """Return whether each row follows the last with no hole, given their times.

    Steps that are common are no holes, however uneven the dates.
    """
    steps = np.diff(time)
    is_regular = np.mean(steps == steps.min()) > 0.5
    common = np.quantile(steps, COMMON_STEPS, method="lower")
    return np.asarray(steps < common * (HOLE_STEPS if is_regular else IRREGULAR_HOLE))


def differences(column: pd.Series, order: int, period: int | None = None) -> pd.Series:
    """Difference the values that are present `order` times, keeping their dates.

    With a `period`, a seasonal difference comes first.
    """
    values = to_float(column)
    if period:
        values = values - pd.Series(values).shift(period).to_numpy()
    present = np.flatnonzero(~np.isnan(values))
    changes = np.full(len(values), np.nan)
    changes[present[order:]] = np.diff(values[present], order)
    return pd.Series(changes, column.index, name=column.name)
