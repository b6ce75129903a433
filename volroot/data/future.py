"""The dates and the deterministic terms that follow a sample."""

from __future__ import annotations

from collections.abc import Mapping
from typing import Any

import numpy as np
import pandas as pd

from volroot.data.dates import format_label
from volroot.data.grid import Grid, places_in
from volroot.data.panel import read_frame
from volroot.data.terms import read_exog
from volroot.data.timeline import Timeline, frame_timeline
from volroot.data.values import as_array, to_float, to_pandas
from volroot.exceptions import DataError
from volroot.numerics.arrays import TINY, Array
from volroot.numerics.terms import Terms
from volroot.options import list_choices

EXACT = 1e-8
# A step, a ramp or a dummy for a stretch of dates bends at most this often.
MOST_BENDS = 4
LONGEST_CYCLE = 1000


def next_labels(index: pd.Index, count: int) -> pd.Index:
    """Return the labels of the next rows, or their numbers if none are implied."""
    if isinstance(index, pd.PeriodIndex):
        step = int(np.median(np.diff(index.asi8))) // index.freq.n
        return pd.PeriodIndex(
            [index[-1] + step * k for k in range(1, count + 1)], name=index.name
        )
    if index.dtype.kind in "iu" and (steps := np.diff(index)).min() > 0:
        return pd.Index(
            index[-1] + int(np.median(steps)) * np.arange(1, count + 1), name=index.name
        )
    if (grid := Grid.of(index)) is None:
        return pd.RangeIndex(len(index), len(index) + count)
    if isinstance(index, pd.DatetimeIndex):
        dates = index
    else:
        dates = pd.DatetimeIndex(grid.dates.local, name=index.name)
    if (freq := dates.freq or pd.DatetimeIndex(dates, freq="infer").freq) is not None:
        later = pd.date_range(dates[-1], periods=count + 1, freq=freq, name=dates.name)
        return later[1:]
    if grid.months:
        months = (pd.DateOffset(months=grid.months * k) for k in range(1, count + 1))
        later = pd.DatetimeIndex([dates[-1] + each for each in months], name=dates.name)
        return later + pd.offsets.MonthEnd(0) if dates.is_month_end.all() else later
    step = pd.Timedelta(
        np.median(np.diff(dates.to_numpy("M8[ns]"))) if grid.step is None else grid.step
    )
    slots = np.ones(1, dtype=bool) if grid.open_slots is None else grid.open_slots
    ahead = np.arange(1, len(slots) * (count // slots.sum() + 1) + 1)
    if len(slots) > 1:
        ahead = ahead[slots[(grid.clock(grid.dates)[-1] + ahead) % len(slots)]]
    # On the wall clock, so that a clock change does not move the time of day.
    later = dates[-1].tz_localize(None) + pd.to_timedelta(ahead[:count] * step.value)
    return later.tz_localize(
        dates.tz, ambiguous=np.ones(count, bool), nonexistent="shift_forward"
    ).rename(dates.name)


def places_of(index: pd.Index, labels: pd.Index) -> Array:
    """Return the row that each label has, or will have, in a sample with this index."""
    places = index.get_indexer(labels)
    if (is_new := places < 0).any():
        periods = places_in(index, labels[is_new]) - places_in(index, index[-1:])
        if periods.min() <= 0:
            first = format_label(labels[is_new][periods.argmin()])
            raise DataError(f"{first} is neither in the sample nor after it.")
        places[is_new] = len(index) - 1 + periods
    return places


def terms_at(terms: Terms, places: Array, labels: pd.Index, exog: Any) -> Array:
    """Return the terms (q, rows) at these places, which may lie after the sample.

    Lines, waves, seasons, steps and ramps go on by themselves. `exog` holds values for
    any of the sample's exog, on those `labels`.
    """
    given = _read_given(exog, list(terms.exog), labels)
    n, rows = terms.matrix.shape[-1], np.empty((len(terms), len(places)))
    count = max(places.max(initial=0) + 1 - n, 0)
    for k, (name, column) in enumerate(zip(terms.names, terms.matrix, strict=True)):
        if name in given:
            rows[k] = given[name]
        elif (later := _continued(column, count)) is not None:
            rows[k] = np.append(column, later)[places]
        else:
            raise DataError(
                f"The later values of the term {name!r} are unknown. Pass them as exog."
            )
    return rows


def _read_given(exog: Any, names: list[str], labels: pd.Index) -> dict[str, Array]:
    if exog is None:
        return {}
    frame = Timeline(labels, np.arange(len(labels)), len(labels), True).match(
        exog, "exog"
    )
    columns = read_exog(frame, labels)
    if columns.keys() <= set(names):
        return columns
    if len(columns) != len(names):
        raise DataError(
            f"exog has the columns {list(columns)}, and the model has {names}."
        )
    return dict(zip(names, columns.values(), strict=True))


def _continued(column: Array, count: int) -> Array | None:
    """Return a term's next values, if its own shape leaves no doubt about them."""
    tolerance, ahead = EXACT * np.abs(column).max(), np.arange(1, count + 1)
    bends = np.abs(np.diff(column, 2)) > tolerance
    if count == 0 or (bends.sum() <= MOST_BENDS and not bends[-1]):
        return column[-1] + (column[-1] - column[-2]) * ahead
    for period in range(2, min(len(column) // 2, LONGEST_CYCLE) + 1):
        if np.abs(column[period:] - column[:-period]).max() <= tolerance:
            return column[-period:][(ahead - 1) % period]
    # A wave of any period follows x_t = 2 cos(w) x_{t-1} - x_{t-2}.
    middle, sides = column[1:-1], column[2:] + column[:-2]
    twice_cosine = middle @ sides / (middle @ middle + TINY)
    if np.abs(sides - twice_cosine * middle).max() > tolerance:
        return None
    values = list(column[-2:])
    for _ in ahead:
        values.append(twice_cosine * values[-1] - values[-2])
    return np.array(values[2:])


def read_later_rows(
    rows: Any, names: tuple[Any, ...], time: Any
) -> tuple[Array, pd.Index, bool]:
    """Return these series (p, rows) as they were given, and their labels if any."""
    data, is_labelled = to_pandas(rows)
    if isinstance(data, pd.Series) and set(names) <= set(data.index):
        data, is_labelled = pd.DataFrame([data]), data.name is not None
    elif not isinstance(data, (pd.DataFrame, Mapping)):
        array = np.atleast_2d(as_array(data, "rows"))
        if array.shape[1:] != (len(names),):
            raise DataError(f"rows must have a column for each of {list(names)}.")
        data, is_labelled = dict(zip(names, array.T, strict=True)), False
    frame = read_frame(data, "rows")
    if time is not None:
        timeline = frame_timeline(frame, time)
        frame, is_labelled = frame.iloc[timeline.rows].set_axis(timeline.index), True
    if absent := [name for name in names if name not in frame.columns]:
        choices = list_choices(absent[0], frame.columns)
        raise DataError(f"rows has no column {absent[0]!r}. {choices}")
    values = np.array([to_float(frame[name], f"Column {name!r}") for name in names])
    if np.isinf(values).any():
        raise DataError("rows has an infinite value, as the log of zero gives.")
    return values, frame.index, is_labelled
