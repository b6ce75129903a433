"""Formulas on long data: the left side within each unit, the right on the dates."""

from __future__ import annotations

import re
from collections.abc import Iterator
from dataclasses import replace
from typing import Any

import numpy as np
import pandas as pd
import patsy
import patsy.builtins

from volroot.data.calendar import between
from volroot.data.elapsed import elapsed
from volroot.data.formulas.reading import (
    explained,
    left_side,
    right_side,
    rows_of,
    subset_errors,
)
from volroot.data.formulas.scope import Columns
from volroot.data.formulas.text import refuse_arithmetic, series_name, split_formula
from volroot.data.panel import Panel, are_consecutive
from volroot.data.stacked import USUAL_LIMITS, Limits, Stacked, read_stacked
from volroot.data.timeline import Timeline
from volroot.interface.aliases import Trend
from volroot.interface.exceptions import DataError
from volroot.numerics.arrays import Array


def read_stacked_formula(
    formula: str,
    data: Any,
    *,
    entity: Any,
    time: Any,
    subset: Any,
    missing: str,
    caller: patsy.EvalEnvironment,
    limits: Limits = USUAL_LIMITS,
) -> tuple[Panel, str, Trend, pd.DataFrame | None]:
    """Return a column for each unit, the variable's name, and the terms of all."""
    stacked = read_stacked(data, entity, time, limits if subset is None else None)
    frame = stacked.frame
    left, right = split_formula(formula, frame.columns)
    chosen = _chosen(stacked, subset)
    units = np.unique(stacked.unit_of[chosen])
    limits.check(len(units), len(stacked.calendar), len(chosen))
    environment = caller.with_outer_namespace({**vars(patsy.builtins), "np": np})
    with explained(formula, frame):
        refuse_arithmetic(right)
        cells = np.full((len(stacked.calendar), len(units)), np.nan)
        for unit, (dates, columns) in enumerate(_of_each_unit(stacked, chosen)):
            values = left_side(left, columns, environment)
            cells[dates[dates >= 0], unit] = values[dates >= 0]
        wide = pd.DataFrame(cells, stacked.calendar.index, stacked.units[units])
        present = np.flatnonzero(wide.notna().any(axis=1))
        if not len(present):
            raise DataError(f"Every value of {left} is missing.")
        span = slice(present[0], present[-1] + 1)
        calendar = replace(stacked.calendar.take(span), length=span.stop - span.start)
        calendar = replace(calendar, rows=np.arange(calendar.length))
        panel = Panel(wide.iloc[span], calendar).for_missing(missing)
        by_date = _by_date(stacked, chosen, right).reindex(panel.timeline.index)
        terms = patsy.ModelDesc.from_formula(right).rhs_termlist
        columns = Columns(by_date, panel.timeline)
        trend, exog = right_side(right, terms, columns, None, environment)
    return panel, series_name(left), trend, exog


def _chosen(stacked: Stacked, subset: Any) -> Array:
    """Return the rows that `subset` chooses."""
    frame, rows = stacked.frame, np.arange(len(stacked.frame))
    if subset is None:
        return rows
    with subset_errors():
        if isinstance(subset, slice):
            dates = np.arange(len(stacked.calendar))[between(subset, stacked.calendar)]
            return rows[np.isin(stacked.date_of, dates)]
        return rows_of(frame, subset(frame) if callable(subset) else subset)


def _of_each_unit(stacked: Stacked, rows: Array) -> Iterator[tuple[Array, Columns]]:
    """Yield each unit's columns in time order, and each row's place in the calendar.

    A period that a unit lacks gets a row of missing values, so that ``diff`` and
    ``shift`` do not reach across it. If every unit lacks it, its place is -1.
    """
    frame, periods = stacked.frame, _periods(stacked.calendar)
    rows = rows[np.lexsort((stacked.date_of[rows], stacked.unit_of[rows]))]
    date_at = np.full(periods[-1] + 1, -1)
    date_at[periods] = np.arange(len(periods))
    labelled_as, padded = np.maximum.accumulate(date_at), None
    whole: dict[str, Any] = {"length": len(frame), "given": frame.index}
    for own in np.split(rows, np.flatnonzero(np.diff(stacked.unit_of[rows])) + 1):
        if not len(own):
            return
        places = periods[stacked.date_of[own]]
        span = slice(places[0], places[-1] + 1)
        spaced = np.full(span.stop - span.start, -1)
        spaced[places - span.start] = own
        if padded is None and len(spaced) > len(own):
            # Row -1 of this frame is missing in every column.
            padded = frame.reset_index(drop=True).reindex(range(len(frame) + 1))
        timeline = replace(
            stacked.calendar.take(labelled_as[span]), rows=spaced, **whole
        )
        yield (
            date_at[span],
            Columns(padded if len(spaced) > len(own) else frame, timeline),
        )


def _periods(calendar: Timeline) -> Array:
    """Return each date's count of periods, with those that no unit has."""
    if len(calendar) < 3 or (time := elapsed(calendar)) is None:
        return np.arange(len(calendar))
    is_next = are_consecutive(time)
    # Holes may add a few times as many rows as there are, which no lag of use exceeds.
    longest = 4 * len(calendar) // max(int(np.sum(~is_next)), 1)
    lengths = np.clip(np.rint(np.diff(time)), 2, longest).astype(int)
    return np.append(0, np.where(is_next, 1, lengths).cumsum())


def _by_date(stacked: Stacked, rows: Array, code: str) -> pd.DataFrame:
    """Return the columns that the right side names, with one row for each date."""
    words = set(re.findall(r"\w+", re.sub(r"""(?<!Q\()(['"]).*?\1""", "", code)))
    names = [k for k in stacked.frame if k in words or f"Q({k!r})" in code]
    groups = stacked.frame[names].iloc[rows].groupby(stacked.date_of[rows])
    for name in names:
        if groups[name].nunique().max() > 1:
            raise DataError(
                f"Column {name!r} differs between units at one date. The terms right "
                "of the '~' must be the same for all, with each unit's own slopes."
            )
    first = groups.first()
    return first.set_axis(stacked.calendar.index[first.index])
