"""Filling the gaps inside a series, around its terms and any seasons."""

from __future__ import annotations

from typing import Any

import numpy as np
import pandas as pd

from volroot.data import calendar
from volroot.data.grid import Grid
from volroot.data.spelling import spelled_like
from volroot.data.timeline import Timeline, read_timeline
from volroot.data.tuning import SEASONALITY
from volroot.interface.exceptions import DataError
from volroot.numerics.arrays import Array

LARGEST_SHARE = 0.2


def check_share(missing: int, length: int) -> None:
    if missing > LARGEST_SHARE * length:
        raise DataError(
            f"{missing} of the {length} values are missing, and the limit for "
            f'missing="fill" is {LARGEST_SHARE:.0%}. Test a stretch with fewer gaps, '
            "or a lower frequency."
        )


def with_every_period(data: Any, timeline: Timeline) -> tuple[Any, Timeline]:
    """Give each period that a regular calendar lacks a row of missing values.

    `data` is a Series or a frame, already in the order of its timeline.
    """
    places, index = calendar.places(timeline), timeline.index
    if not len(index) or places[-1] == len(index) - 1:
        return data, timeline
    whole = _at_one_frequency(index, places)
    if whole is None or not whole[places].equals(index):
        whole = _with_absent_labels(index, places)
    if whole is None:
        raise DataError(
            "Some periods have no row, and their dates cannot be made from these. "
            "Index the data by periods, as with to_period, or add the rows."
        )
    return data.set_axis(index).reindex(whole), read_timeline(whole, len(whole))


def _with_absent_labels(index: pd.Index, places: Array) -> pd.Index | None:
    """Return the labels, with one in their own spelling for each absent period."""
    grid, absent = Grid.of(index), np.setdiff1d(np.arange(places[-1]), places)
    if grid is None or not grid.is_regular:
        return None
    if not np.array_equal(grid.clock(grid.dates), places):
        return None
    if (labels := spelled_like(index, grid.dates, grid.dates_at(absent))) is None:
        return None
    whole = index.append(labels)[np.argsort(np.append(places, absent))]
    read = Grid.of(whole)
    return (
        whole if read and (np.diff(read.dates.keys).astype(float) > 0).all() else None
    )


def _at_one_frequency(index: pd.Index, places: Array) -> pd.Index | None:
    count, name = places[-1] + 1, index.name
    if isinstance(index, pd.PeriodIndex):
        return pd.period_range(index[0], periods=count, name=name)
    if not isinstance(index, pd.DatetimeIndex):
        return None
    runs = np.split(np.arange(len(index)), np.flatnonzero(np.diff(places) > 1) + 1)
    longest = index[max(runs, key=len)]
    freq = pd.DatetimeIndex(longest, freq="infer").freq
    return freq and pd.date_range(
        index[0], periods=count, freq=freq, name=name
    ).as_unit(index.unit)


def fill(values: Array, terms: Array, period: int | None) -> Array:
    """Return the series with the values inside it that make it smoothest.

    The fit of the `terms` (q, n), which hold any fixed seasons, is taken out first. If
    seasons of this `period` drift, their own differences are made smallest instead.
    """
    known = ~np.isnan(values)
    scale = np.abs(values[known]).max() or 1.0
    y = values / scale
    y = y - (first := y[known][0])
    # Changes across a gap count as any other, less their larger variance.
    weights = np.diff(np.flatnonzero(known)) ** -0.5
    rows = np.vstack([terms, np.arange(len(y))])
    rows = rows / (np.abs(rows).max(axis=-1, keepdims=True) + 1e-300)
    steps = np.diff(rows[:, known]) * weights
    fit = np.linalg.lstsq(steps.T, np.diff(y[known]) * weights, 1e-10)[0] @ rows
    rest = y - fit
    polynomial = _smoothest_filter(rest, period)
    found = _least_squares(rest, polynomial) + fit + first
    return np.where(known, values, found * scale)


def fill_inside(values: Array, terms: Array, period: int | None) -> Array:
    """Do the same for a series that may have missing values at its ends too."""
    known, found = np.flatnonzero(~np.isnan(values)), values.copy()
    if len(known) and len(known) <= known[-1] - known[0]:
        span = slice(known[0], known[-1] + 1)
        # Too few values for the terms are joined by straight lines.
        rows = terms[: len(terms) * (len(known) > 2 * len(terms) + 2), span]
        found[span] = fill(values[span], rows, period)
    return found


def _smoothest_filter(x: Array, period: int | None) -> Array:
    plain = np.array([1.0, -1.0])
    if not period or len(x) < 2 * period + SEASONALITY.fewest_differences:
        return plain

    def variance(polynomial: Array) -> float:
        lags = np.flatnonzero(polynomial)
        filtered = sum(polynomial[k] * x[lags[-1] - k : len(x) - k] for k in lags)
        left = np.asarray(filtered)[~np.isnan(filtered)]
        return (
            float(np.mean(left**2))
            if len(left) >= SEASONALITY.fewest_differences
            else np.inf
        )

    seasonal = np.r_[1.0, np.zeros(period - 1), -1.0]
    best = min(seasonal, np.convolve(plain, seasonal), key=variance)
    return (
        best
        if variance(best) < SEASONALITY.seasonal_filling * variance(plain)
        else plain
    )


def _least_squares(x: Array, polynomial: Array) -> Array:
    """Return x with the missing values that minimise the squares of the filter."""
    known = ~np.isnan(x)
    line = np.interp(np.arange(len(x)), np.flatnonzero(known), x[known])
    if len(polynomial) == 2:
        return line
    from scipy import sparse
    from scipy.sparse.linalg import spsolve

    lags, order = np.flatnonzero(polynomial), len(polynomial) - 1
    shape = len(x) - order, len(x)
    matrix = sparse.diags(polynomial[lags], order - lags, shape, "csc")
    unknown = matrix[:, np.flatnonzero(~known)]
    # The faint ridge leaves on the line any value that the filter says nothing of.
    gram = unknown.T @ unknown + 1e-9 * sparse.identity(unknown.shape[1], format="csc")
    line[~known] -= spsolve(gram.tocsc(), unknown.T @ (matrix @ line))
    return line


def shared_dates(filled: Array, length: int) -> Array:
    """Return the date whose multiplier each change takes: a filled stretch has one."""
    dates = np.arange(length)
    dates[filled] = 0
    return np.maximum.accumulate(dates)


def observed_changes(filled: Array | None, length: int) -> Array:
    """Return whether each change lies between two values that were observed."""
    observed = np.ones(length, dtype=bool)
    if filled is not None:
        observed[filled] = observed[filled - 1] = False
    return observed
