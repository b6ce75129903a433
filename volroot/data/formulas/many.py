"""Formulas for many series side by side, which share the terms on the right."""

from __future__ import annotations

import re
from dataclasses import replace
from typing import Any, NamedTuple

import numpy as np
import pandas as pd
import patsy

from volroot.data.cube import Cube, covariates, read_cube
from volroot.data.formulas.reading import (
    explained,
    left_side,
    open_formula,
    right_side,
)
from volroot.data.formulas.scope import Columns
from volroot.data.formulas.text import (
    each_column_as,
    listed_series,
    refuse_arithmetic,
    series_name,
    split_formula,
)
from volroot.data.panel import Panel
from volroot.data.timeline import time_names
from volroot.interface.aliases import Trend
from volroot.interface.exceptions import DataError, OptionError, attempt
from volroot.numerics.arrays import Array

# The name under which each column in turn is evaluated.
EACH = "each_column"


class Columnwise(NamedTuple):
    """The series of a formula, and the `errors` of those that are left missing."""

    panel: Panel
    errors: dict[Any, Any]


def cube_for_formula(
    formula: str, data: Any, time: Any
) -> tuple[pd.DataFrame, Cube, str]:
    """Return an array's cells and covariates, its grid, and the formula of a cell."""
    beside = covariates(data, time)
    left = split_formula(each_column_as(EACH, formula, None), ())[0]
    words = re.findall(r"\w+", left)
    if named := [
        k for k in getattr(data, "data_vars", ()) if k in words and k not in beside
    ]:
        data = data[named[0]]
    frame, cube = read_cube(data, time)
    whole = each_column_as(EACH, formula, "y" if cube.name is None else cube.name)
    if EACH not in whole:
        name = "" if cube.name is None else f"{cube.name} or "
        raise OptionError(
            f"The left side of {formula!r} must name the cells, by {name}a dot."
        )
    if split_formula(whole, ())[0] != EACH:
        cube = replace(cube, units="")
    frame.columns = frame.columns.to_flat_index()
    used = {k: v for k, v in beside.items() if k in re.findall(r"\w+", whole)}
    return frame.assign(**used), cube, whole


def read_many_formula(
    formula: str, data: Any, *, alias: Any, time: Any, **reading: Any
) -> tuple[Columnwise, Trend, pd.DataFrame | None]:
    """Return the series that the left side lists, and their terms.

    A dot, or the `alias`, stands for every column that the formula does not name.
    """
    frame, timeline, environment = open_formula(data, time=time, **reading)
    whole = each_column_as(EACH, formula, None if alias in frame else alias)
    left, right = split_formula(whole, frame.columns)
    quoted = re.findall(r"""Q\(['"](.*?)['"]\)""", left + right)
    words = {*re.findall(r"\w+", whole), *quoted, *time_names(frame, time)}
    is_named = np.array([name in words for name in frame])
    named, others = frame.loc[:, is_named], frame.loc[:, ~is_named]

    def evaluated(code: str, columns: pd.DataFrame) -> Array:
        with explained(formula, columns):
            return left_side(code, Columns(columns, timeline), environment)

    if EACH not in words:
        series = {series_name(k): evaluated(k, frame) for k in listed_series(left)}
        found, errors = pd.DataFrame(series), dict[Any, Any]()
    elif not others.shape[1]:
        raise DataError("The formula leaves no column to test.")
    elif left == EACH:
        found, errors = others.iloc[timeline.rows], {}
    else:
        beside = dict(named.items())
        frames = (pd.DataFrame(beside | {EACH: column}) for _, column in others.items())
        found, errors = _side_by_side(
            [attempt(evaluated, left, k) for k in frames], others.columns
        )
    if not len(present := np.flatnonzero(found.notna().any(axis=1))):
        raise DataError(f"Every value of {formula!r} is missing.")
    span = slice(present[0], present[-1] + 1)
    used = Columns(named if EACH in words else frame, timeline.take(span))
    with explained(formula, named):
        refuse_arithmetic(right)
        terms = patsy.ModelDesc.from_formula(right).rhs_termlist
        trend, exog = right_side(right, terms, used, None, environment)
    panel = Panel(found.iloc[span].set_axis(used.timeline.index), used.timeline)
    return Columnwise(panel, errors), trend, exog


def _side_by_side(
    series: list[Any], names: pd.Index
) -> tuple[pd.DataFrame, dict[Any, Any]]:
    """Return the values as a frame, with a missing column for each error."""
    pairs = zip(names, series, strict=True)
    errors = {name: each for name, each in pairs if isinstance(each, Exception)}
    if len(errors) == len(names):
        raise series[0]
    length = next(len(each) for each in series if not isinstance(each, Exception))
    values = [
        np.full(length, np.nan) if isinstance(k, Exception) else k for k in series
    ]
    return pd.DataFrame(np.transpose(values), columns=names), errors
