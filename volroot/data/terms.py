"""The ``trend`` and ``exog`` arguments."""

from __future__ import annotations

import numpy as np
import pandas as pd

from volroot.data.dates import format_label
from volroot.data.values import plain_dtype, to_float
from volroot.interface.exceptions import DataError
from volroot.interface.options import remembered
from volroot.numerics.arrays import TINY, Array
from volroot.numerics.terms import Terms
from volroot.numerics.tuning import SCREENING


def read_exog(frame: pd.DataFrame, index: pd.Index) -> dict[str, Array]:
    """Return aligned exog columns as finite floats; dummies may be boolean."""
    columns: dict[str, Array] = {}
    for label, column in frame.items():
        what = f"exog column {label!r}"
        if str(label) in columns:
            raise DataError(f"{what} appears twice.")
        if column.dtype.kind == "b":
            column = plain_dtype(column).astype(float)
        values = to_float(column, what)
        if not np.isfinite(values).all():
            first = format_label(index[int(np.argmin(np.isfinite(values)))])
            raise DataError(f"{what} is missing or infinite at {first}.")
        columns[str(label)] = values
    return columns


def wandering_terms(terms: Terms) -> list[str]:
    """Return a warning for each column of exog that looks like a random walk."""
    return [
        f"The term {name!r} wanders like a random series, but is taken to be "
        "deterministic, so the test will reject far too often. To ask whether "
        "series move together, make it a regressor of ErrorCorrectionTest or "
        "EngleGrangerTest."
        for name in wandering_columns(terms)
    ]


@remembered
def wandering_columns(terms: Terms) -> tuple[str, ...]:
    """Return the names of those columns.

    Their changes are as irregular as noise, unlike those of a wave or a dummy, and are
    small beside their departures from a line.
    """
    names = []
    for name, column in terms.exog.items():
        column = column / np.abs(column).max()
        steps = np.diff(column)
        if len(np.unique(steps.round(9))) < min(len(steps) / 3, SCREENING.many_changes):
            continue
        time = np.linspace(-1, 1, len(column))
        level = column - np.polyval(np.polyfit(time, column, 1), time)
        # Medians, because a wave jumps wherever rows are absent.
        moves = steps[steps != 0]
        spread = np.median(np.abs(moves - np.median(moves))) + TINY
        roughness = min(np.median(np.abs(np.diff(moves))) / spread, 2.0) ** 2
        if roughness > SCREENING.irregular_changes and steps.var() / level.var() < min(
            SCREENING.slow_changes, roughness / 3
        ):
            names.append(name)
    return tuple(names)
