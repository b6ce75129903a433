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
    is_dummy,
    left_side,
    numeric_terms,
    refuse_both_sides,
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
    with_regressors: bool = False,
) -> tuple[dict[str, Panel], Trend, pd.DataFrame | None]:
    """Return each variable by name, with a column for each unit, and the terms of all.

    The first is the left side. Any others are the regressors on the right.
    """
    stacked = read_stacked(data, entity, time, limits if subset is None else None)
    frame = stacked.frame
    left, right = split_formula(formula, frame.columns)
    chosen = _chosen(stacked, subset)
    units = np.unique(stacked.unit_of[chosen])
    limits.check(len(units), len(stacked.calendar), len(chosen))
    environment = caller.with_outer_namespace({**vars(patsy.builtins), "np": np})
    with explained(formula, frame):
        refuse_arithmetic(right)
        terms, codes = patsy.ModelDesc.from_formula(right).rhs_termlist, {}
        if with_regressors:
            codes = numeric_terms(terms, next(_of_each_unit(stacked, chosen))[1])
        cells = np.full((1 + len(codes), len(stacked.calendar), len(units)), np.nan)
        for unit, (dates, columns) in enumerate(_of_each_unit(stacked, chosen)):
            for table, code in zip(cells, [left, *codes.values()], strict=True):
                values = left_side(code, columns, environment)
                table[dates[dates >= 0], unit] = values[dates >= 0]
        found = {k: x for k, x in zip(codes, cells[1:], strict=True) if not is_dummy(x)}
        names = [series_name(code) for code in (left, *(k.name() for k in found))]
        refuse_both_sides(names, formula)
        tables = dict(zip(names, [cells[0], *found.values()], strict=True))
        panels = _on_shared_span(
            tables, stacked.calendar, stacked.units[units], missing
        )
        terms = [term for term in terms if term not in found]
        timeline = panels[names[0]].timeline
        by_date = _by_date(stacked, chosen, " + ".join(k.name() for k in terms))
        columns = Columns(by_date.reindex(timeline.index), timeline)
        trend, exog = right_side(right, terms, columns, None, environment)
    return panels, trend, exog


def _on_shared_span(
    tables: dict[str, Array], calendar: Timeline, units: pd.Index, missing: str
) -> dict[str, Panel]:
    """Return tables (dates, units) from the first date to the last that all have."""
    is_shared = np.ones(len(calendar), bool)
    for name, table in tables.items():
        if np.isnan(table).all():
            raise DataError(f"Every value of {name} is missing.")
        is_shared &= ~np.isnan(table).all(axis=1)
    if not len(present := np.flatnonzero(is_shared)):
        raise DataError("There is no date on which every series is present.")
    span, length = slice(present[0], present[-1] + 1), present[-1] + 1 - present[0]
    calendar = replace(calendar.take(span), length=length, rows=np.arange(length))
    frames = {
        k: pd.DataFrame(x[span], calendar.index, units) for k, x in tables.items()
    }
    return {k: Panel(x, calendar).for_missing(missing) for k, x in frames.items()}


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
                f"Column {name!r} differs between units at one date. The deterministic "
                "terms must be the same for all, and each unit has its own "
                "coefficients, its constant among them."
            )
    first = groups.first()
    return first.set_axis(stacked.calendar.index[first.index])
