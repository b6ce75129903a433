"""Formulas on long data: the left side within each unit, the right on the dates."""

from __future__ import annotations

import re
from dataclasses import replace
from typing import Any

import numpy as np
import pandas as pd
import patsy
import patsy.builtins

from volroot.aliases import Trend
from volroot.data.calendar import between
from volroot.data.formulas.reading import explained, left_side, right_side
from volroot.data.formulas.scope import Columns
from volroot.data.formulas.text import refuse_arithmetic, series_name, split_formula
from volroot.data.panel import Panel
from volroot.data.stacked import Stacked, read_stacked
from volroot.data.timeline import Timeline
from volroot.data.values import to_pandas
from volroot.exceptions import DataError, OptionError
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
) -> tuple[Panel, str, Trend, pd.DataFrame | None]:
    """Return a column for each unit, the variable's name, and the terms of all."""
    stacked = read_stacked(data, entity, time)
    frame = stacked.frame
    left, right = split_formula(formula, frame.columns)
    chosen = _chosen(stacked, subset)
    environment = caller.with_outer_namespace({**vars(patsy.builtins), "np": np})
    with explained(formula, frame):
        refuse_arithmetic(right)
        values = np.full(len(frame), np.nan)
        for timeline in _timelines(stacked, chosen):
            values[timeline.rows] = left_side(
                left, Columns(frame, timeline), environment
            )
        wide = stacked.wide(values).iloc[:, np.unique(stacked.unit_of[chosen])]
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
    if isinstance(subset, slice):
        dates = np.arange(len(stacked.calendar))[between(subset, stacked.calendar)]
        return rows[np.isin(stacked.date_of, dates)]
    subset, labelled = to_pandas(subset(frame) if callable(subset) else subset)
    if isinstance(subset, pd.Series) and not labelled:
        subset = subset.to_numpy()
    try:
        return np.atleast_1d(pd.Series(rows, frame.index).loc[subset])
    except (LookupError, TypeError, ValueError, pd.errors.IndexingError) as error:
        raise OptionError(
            f"subset must be a boolean mask, labels or a slice of dates: {error}"
        ) from None


def _timelines(stacked: Stacked, rows: Array) -> list[Timeline]:
    """Return each unit's rows of the frame, in time order."""
    rows = rows[np.lexsort((stacked.date_of[rows], stacked.unit_of[rows]))]
    groups = np.split(rows, np.flatnonzero(np.diff(stacked.unit_of[rows])) + 1)
    whole: dict[str, Any] = {"length": len(stacked.frame), "given": stacked.frame.index}
    return [
        replace(stacked.calendar.take(stacked.date_of[own]), rows=own, **whole)
        for own in groups
    ]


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
