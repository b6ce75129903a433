"""Formulas: the left side is the series, the right its deterministic terms."""

from __future__ import annotations

import contextlib
import re
from collections import ChainMap
from collections.abc import Iterator, Mapping
from dataclasses import replace
from typing import Any

import numpy as np
import pandas as pd
import patsy
import patsy.builtins
from pandas.api.types import is_float_dtype

from volroot.data.calendar import between
from volroot.data.dates import format_label
from volroot.data.filling import with_every_period
from volroot.data.formulas.scope import HELPERS, CalendarTerms, Columns, OutsideValues
from volroot.data.formulas.text import (
    awkward_names,
    quote_advice,
    refuse_arithmetic,
    series_name,
    split_formula,
)
from volroot.data.panel import Panel, read_frame
from volroot.data.sample import check_length, usable_rows
from volroot.data.system import absent_rows
from volroot.data.timeline import PlacedSeries, Timeline, frame_timeline
from volroot.data.values import one_column, to_float, to_pandas
from volroot.interface.aliases import Trend
from volroot.interface.exceptions import DataError, OptionError, VolrootError
from volroot.interface.options import list_choices
from volroot.numerics.arrays import Array


def read_formula(
    formula: str, data: Any, **options: Any
) -> tuple[pd.Series, Trend, pd.DataFrame | None]:
    """Return the ``endog``, ``trend`` and ``exog`` that a formula stands for."""
    (endog,), trend, exog = _read(formula, data, with_regressors=False, **options)
    return endog, trend, exog


def read_regression_formula(
    formula: str, data: Any, **options: Any
) -> tuple[Panel, Trend, pd.DataFrame | None]:
    """Do the same for ``"a ~ b + c + trend"``, with b and c as series beside a.

    A term is such a regressor if it is made from the numeric columns of `data`.
    Dummies, categories and the calendar terms are deterministic.
    """
    series, trend, exog = _read(formula, data, with_regressors=True, **options)
    timeline = series[0].timeline
    refuse_both_sides([column.name for column in series], formula)
    frame = pd.DataFrame({column.name: column.array for column in series})
    return Panel(frame.set_axis(timeline.index), timeline), trend, exog


def refuse_both_sides(names: list[Any], formula: str) -> None:
    if len(set(names)) < len(names):
        raise OptionError(f"{names[0]} stands on both sides of {formula!r}.")


def open_formula(
    data: Any, *, time: Any, subset: Any, missing: str, caller: patsy.EvalEnvironment
) -> tuple[pd.DataFrame, Timeline, patsy.EvalEnvironment]:
    """Return the data, the rows to use, and the scope in which to evaluate code."""
    data = to_pandas(data, getattr(data, "coords", ()))[0]
    if not isinstance(data, (pd.DataFrame, pd.Series, Mapping)):
        raise DataError(f"data must be a DataFrame, not {type(data).__name__}.")
    frame = read_frame(data, "data")
    timeline = _select_rows(frame, time, subset)
    if missing == "fill":
        rows, whole = with_every_period(frame.iloc[timeline.rows], timeline)
        frame, timeline = (frame, timeline) if whole is timeline else (rows, whole)
    environment = caller.with_outer_namespace({**vars(patsy.builtins), "np": np})
    return frame, timeline, environment


def _read(
    formula: str,
    data: Any,
    *,
    time: Any,
    subset: Any,
    missing: str,
    caller: patsy.EvalEnvironment,
    with_regressors: bool,
) -> tuple[list[PlacedSeries], Trend, pd.DataFrame | None]:
    reading = {"time": time, "subset": subset, "missing": missing, "caller": caller}
    frame, timeline, environment = open_formula(data, **reading)
    left, right = split_formula(formula, frame.columns)
    with explained(formula, frame):
        refuse_arithmetic(right)
        columns = Columns(frame, timeline)
        terms = patsy.ModelDesc.from_formula(right).rhs_termlist
        values = left_side(left, columns, environment)
        found, gaps = {}, values
        if with_regressors:
            found = _regressors(terms, columns, environment)
            named = {left: values} | {term.name(): x for term, x in found.items()}
            gaps = np.where(absent_rows(named, timeline.index, missing), np.nan, values)
        keep = usable_rows(gaps, timeline.index, missing)[0]
        used = Columns(frame, timeline.take(keep))
        check_length(len(used.timeline), 0)
        kept = None if isinstance(keep, slice) else keep
        terms = [term for term in terms if term not in found]
        trend, exog = right_side(right, terms, used, kept, environment)
    series = [(left, values), *((term.name(), x) for term, x in found.items())]
    return [timeline.place(x, series_name(code)) for code, x in series], trend, exog


def _regressors(
    terms: list[patsy.Term],
    columns: Columns,
    environment: patsy.EvalEnvironment,
) -> dict[patsy.Term, Array]:
    """Return the terms that are series in their own right, with their values."""
    codes = numeric_terms(terms, columns)
    found = {term: left_side(codes[term], columns, environment) for term in codes}
    return {term: values for term, values in found.items() if not is_dummy(values)}


def numeric_terms(terms: list[patsy.Term], columns: Columns) -> dict[patsy.Term, str]:
    """Return the terms that are made from numeric columns, with the code of each."""
    found = {}
    for term in terms:
        code = term.name()
        words = {
            *re.findall(r"\w+", code),
            *re.findall(r"""Q\(['"](.*?)['"]\)""", code),
        }
        is_called = code.startswith(("C(", *(f"{name}(" for name in HELPERS)))
        named = (columns[name] for name in columns if str(name) in words)
        is_numeric = any(is_float_dtype(each) for each in named)
        if len(term.factors) == 1 and is_numeric and not is_called:
            found[term] = f"1.0 * ({code})"
    return found


def is_dummy(values: Array) -> bool:
    return len(np.unique(values[~np.isnan(values)])) <= 2


def _select_rows(frame: pd.DataFrame, time: Any, subset: Any) -> Timeline:
    """Return the rows that `subset` chooses, in time order."""
    with subset_errors():
        if subset is None:
            return frame_timeline(frame, time)
        if isinstance(subset, slice):
            timeline = frame_timeline(frame, time)
            timeline = timeline.take(between(subset, timeline))
            return replace(timeline, selected=np.sort(timeline.rows))
        rows = rows_of(frame, subset(frame) if callable(subset) else subset)
        return frame_timeline(frame, time, rows)


def rows_of(frame: pd.DataFrame, subset: Any) -> Array:
    """Return the places of the rows that a mask or a list of labels chooses."""
    subset, labelled = to_pandas(subset)
    if isinstance(subset, pd.Series) and not labelled:
        subset = subset.to_numpy()
    return np.atleast_1d(pd.Series(np.arange(len(frame)), frame.index).loc[subset])


@contextlib.contextmanager
def subset_errors() -> Iterator[None]:
    try:
        yield
    except VolrootError:
        raise
    except (LookupError, TypeError, ValueError, pd.errors.IndexingError) as error:
        raise OptionError(
            f"subset must be a boolean mask, labels or a slice of dates: {error}"
        ) from None


def left_side(code: str, columns: Columns, environment: patsy.EvalEnvironment) -> Array:
    """Evaluate the series as Python, on rows in time order."""
    timeline = columns.timeline
    outside = OutsideValues(timeline, set(columns), environment)
    with np.errstate(divide="ignore", over="ignore", invalid="raise"):
        rewritten = outside.rewrite(code)
        scope = ChainMap(outside.values, columns)  # type: ignore[arg-type]
        value = environment.eval(rewritten, inner_namespace=scope)
    column, index, _ = one_column(value)
    values = to_float(column)
    if index is not None and not index.equals(timeline.index):
        places = timeline.by_label(index, code)
        return np.where(places < 0, np.nan, values[places])
    if len(values) != len(timeline):
        raise DataError(f"{code} has {len(values)} rows and data {len(timeline)}.")
    return values


class _Factor(patsy.EvalFactor):
    """A factor that runs rewritten code under the name that the user wrote."""

    def __init__(self, written: str, outside: OutsideValues) -> None:
        super().__init__(outside.rewrite(written))
        self.written = written

    def name(self) -> str:
        return self.written


def right_side(
    code: str,
    terms: list[patsy.Term],
    columns: Columns,
    kept: Array | None,
    environment: patsy.EvalEnvironment,
) -> tuple[Trend, pd.DataFrame | None]:
    names, timeline = {term.name() for term in terms}, columns.timeline
    trend: Trend = "c" if "Intercept" in names else "n"
    if trend == "c" and "trend" in names and "trend" not in set(columns):
        trend = "ct"
    covered = {"n": set(), "c": {"Intercept"}, "ct": {"Intercept", "trend"}}[trend]
    if names == covered:
        return trend, None
    calendar = CalendarTerms(timeline, kept)
    variables = {name: getattr(calendar, name) for name in HELPERS}
    for name in columns:
        called = name in HELPERS[1:] and any(f"{name}(" in term for term in names)
        if name in names or f"Q({name!r})" in names:
            variables[name] = columns[name]
            if variables[name].isna().any():
                first = format_label(variables[name].isna().idxmax())
                raise DataError(f"Column {name!r} is missing at {first}.")
        elif not called and str(name) in code:
            variables[name] = columns.as_given(name)
    outside = OutsideValues(timeline, {*columns, *HELPERS}, environment)
    with np.errstate(all="ignore"):
        written = {factor.code for term in terms for factor in term.factors}
        factors = {text: _Factor(text, outside) for text in sorted(written)}
        terms = [patsy.Term([factors[f.code] for f in term.factors]) for term in terms]
        matrix = patsy.dmatrix(
            patsy.ModelDesc([], terms), variables | outside.values, environment, "raise"
        )
    if len(matrix) != len(timeline):
        raise DataError(
            f"The terms {code!r} have {len(matrix)} rows and data {timeline.length}."
        )
    exog = pd.DataFrame(
        np.asarray(matrix), timeline.index, matrix.design_info.column_names
    )
    return trend, exog.drop(columns=list(covered))


@contextlib.contextmanager
def explained(formula: str, frame: pd.DataFrame) -> Iterator[None]:
    """Turn whatever evaluating a formula raises into one of our errors."""
    try:
        yield
    except VolrootError:
        raise
    except Exception as error:
        cause = error.__cause__ if isinstance(error, patsy.PatsyError) else error
        if isinstance(cause, VolrootError):
            raise cause from None
        if awkward := awkward_names(formula, frame.columns):
            raise OptionError(quote_advice(awkward[0])) from None
        if isinstance(cause, NameError):
            advice = list_choices(cause.name, [*frame.columns, *HELPERS])
            numpy_name = {"ln": "log"}.get(str(cause.name), cause.name)
            if f"{cause.name}(" in formula and hasattr(np, str(numpy_name)):
                advice = f"Write np.{numpy_name}."
            raise OptionError(
                f"In the formula {formula!r}, {cause}. {advice}"
            ) from None
        power = " For a power write **, and right of '~' I(x**2)."
        raise DataError(
            f"The formula {formula!r} cannot be evaluated: {error}"
            + (power if "^" in formula else "")
        ) from error
