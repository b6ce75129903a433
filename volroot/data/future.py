"""The dates and the deterministic terms that follow a sample."""

from __future__ import annotations

import contextlib
from collections.abc import Mapping
from typing import Any

import numpy as np
import pandas as pd

from volroot.data import calendar
from volroot.data.continued import Clock, continued
from volroot.data.dates import format_label, read_dates
from volroot.data.grid import Grid, places_in
from volroot.data.panel import later_column, read_frame
from volroot.data.sample import Sample
from volroot.data.spelling import in_zone, spelled_like
from volroot.data.terms import read_exog
from volroot.data.timeline import Timeline, frame_timeline
from volroot.data.values import as_array, to_pandas
from volroot.interface.exceptions import DataError, OptionError
from volroot.numerics.arrays import Array

LAST_DATE = np.datetime64("9999-12-31")
# A label so many periods after the sample is of another kind, such as a time stamp.
FARTHEST = 1_000_000


def next_labels(index: pd.Index, count: int) -> pd.Index:
    """Return the labels of the next rows, or their numbers if none are implied."""
    grid, ahead = Grid.of(index), np.arange(1, count + 1)
    if isinstance(index, pd.PeriodIndex) and (not grid or grid.open_slots is None):
        step = int(np.median(np.diff(index.asi8))) // index.freq.n
        return pd.PeriodIndex([index[-1] + step * k for k in ahead], name=index.name)
    is_counted = index.dtype.kind in "iu" and np.diff(index.to_numpy(int)).min() > 0
    if grid and not (is_counted and index[-1] < 3000):
        later = _next_dates(grid, count)
        if not (is_counted or isinstance(index, pd.PeriodIndex)):
            return later
        labels = spelled_like(index, grid.dates, later.to_numpy("M8[us]"))
        if labels is not None:
            return labels
    if is_counted:
        step = int(np.median(np.diff(index)))
        return pd.Index(int(index[-1]) + step * ahead, name=index.name)
    if isinstance(index, pd.TimedeltaIndex):
        step = np.median(np.diff(index.to_numpy()))
        return pd.TimedeltaIndex(index.to_numpy()[-1] + step * ahead, name=index.name)
    return pd.RangeIndex(len(index), len(index) + count)


def _next_dates(grid: Grid, count: int) -> pd.DatetimeIndex:
    dates, later = grid.index, grid.next_dates(count)
    if later[-1] > LAST_DATE:
        raise OptionError(f"{count} steps run past the year 9999. Ask for fewer.")
    if not isinstance(dates, pd.DatetimeIndex):
        dates = pd.DatetimeIndex(grid.dates.local, name=dates.name)
    if (freq := dates.freq or pd.DatetimeIndex(dates, freq="infer").freq) is None:
        return in_zone(later, dates)
    # Nanoseconds end in 2262.
    unit = "us" if later[-1] > np.datetime64("2200") else dates.unit
    last, name = dates[-1].as_unit(unit), dates.name
    return pd.date_range(last, periods=count + 1, freq=freq, name=name, unit=unit)[1:]


def places_of(index: pd.Index, labels: pd.Index) -> Array:
    """Return the row that each label has, or will have, in a sample with this index."""
    places = index.get_indexer(labels)
    if (is_new := places < 0).any():
        new, own = labels[is_new], places_in(index, index)
        periods = places_in(index, new)
        ahead = periods - own[-1]
        if (is_lost := (ahead <= 0) & ~np.isin(periods, own)).any():
            first = format_label(new[is_lost][0])
            raise DataError(f"{first} is neither in the sample nor after it.")
        if ahead.max() > FARTHEST + len(labels):
            raise DataError(
                f"{format_label(new[ahead.argmax()])} lies {ahead.max():,} periods "
                f"after the sample, which ends at {format_label(index[-1])}. Label the "
                "rows as the sample is."
            )
        inside = np.searchsorted(own, periods)
        places[is_new] = np.where(ahead > 0, len(index) - 1 + ahead, inside)
    return places


def terms_at(
    sample: Sample,
    places: Array,
    labels: pd.Index,
    exog: Any,
    known: Mapping[str, Array] | None = None,
) -> Array:
    """Return the terms (q, rows) at these places, which may lie after the sample.

    Polynomials, waves, seasons, steps, ramps and pulses go on by themselves. `exog`
    holds values for any of the sample's exog, on those `labels`, and so does `known`.
    """
    terms, is_later = sample.terms, places >= len(sample)
    given = {**(known or {}), **_read_given(exog, list(terms.exog), labels)}
    rows = terms.matrix[:, np.minimum(places, len(sample) - 1)]
    clocks = _clocks(sample, places[is_later] - len(sample) + 1)
    for row, name, column in zip(rows, terms.names, terms.matrix, strict=True):
        if name in given:
            row[:] = given[name]
        elif is_later.any():
            if (later := continued(name, column, clocks, sample.period)) is None:
                raise DataError(
                    f"The later values of the term {name!r} are unknown. Pass them as "
                    "exog."
                )
            row[is_later] = later
    return rows


def _clocks(sample: Sample, ahead: Array) -> list[Clock]:
    """Return the counts of time that a term may follow, absent periods included."""
    counts = [calendar.places(sample.timeline, sample.kept), np.arange(len(sample))]
    with contextlib.suppress(DataError):
        if (grid := Grid.of(sample.index)) and grid.is_regular:
            counts.insert(0, grid.seasonal_places(grid.dates))
    distinct = [own for own in counts[:-1] if not np.array_equal(own, counts[-1])]
    return [Clock(own, own[-1] + ahead) for own in (*distinct, counts[-1])]


def _read_given(exog: Any, names: list[str], labels: pd.Index) -> dict[str, Array]:
    if exog is None:
        return {}
    count = len(labels)
    timeline = Timeline(labels, np.arange(count), count, True, read_dates(labels))
    frame = timeline.match(exog, "exog")
    columns = read_exog(frame, labels)
    if columns.keys() <= set(names):
        return columns
    if len(columns) != len(names):
        raise DataError(
            f"exog has the columns {list(columns)}, and the model has {names}."
        )
    return dict(zip(names, columns.values(), strict=True))


def read_later_rows(
    rows: Any, names: tuple[Any, ...], time: Any
) -> tuple[pd.DataFrame, bool]:
    """Return rows of these series as a frame, and whether they have labels."""
    data, is_labelled = to_pandas(rows)
    if isinstance(data, pd.Series) and (
        set(names) <= set(data.index) or data.index.inferred_type == "string"
    ):
        data, is_labelled = pd.DataFrame([data]), data.name is not None
    elif not isinstance(data, (pd.DataFrame, Mapping)):
        array = np.atleast_2d(as_array(data, "rows"))
        if array.shape[1:] != (len(names),):
            raise DataError(f"rows must have a column for each of {list(names)}.")
        data, is_labelled = dict(zip(names, array.T, strict=True)), False
    frame = read_frame(data, "rows")
    if time is None:
        return frame, is_labelled
    timeline = frame_timeline(frame, time)
    return frame.iloc[timeline.rows].set_axis(timeline.index), True


def later_series(
    frame: pd.DataFrame, names: tuple[Any, ...], recipes: Mapping[str, str | None]
) -> Array:
    """Return the series (p, rows): the columns of these names, or a formula's."""
    values = []
    for name in names:
        if name in recipes and name not in frame.columns:
            from volroot.data.formulas.recipes import follow_recipe

            values.append(follow_recipe(name, recipes[name], frame))
        else:
            values.append(later_column(frame, name))
    if np.isinf(values).any():
        raise DataError("rows has an infinite value, as the log of zero gives.")
    return np.array(values)
