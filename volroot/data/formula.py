"""Formulas: the left side is the series, the right its deterministic terms."""

from __future__ import annotations

import contextlib
import re
from collections.abc import Iterator, Mapping
from typing import Any

import numpy as np
import pandas as pd
import patsy
import patsy.builtins

from volroot.data.dates import format_label, in_time_order, index_by, read_times
from volroot.data.sample import check_length, usable_rows
from volroot.data.terms import Trend, position_of
from volroot.data.values import one_column, to_float
from volroot.exceptions import DataError, OptionError, VolrootError
from volroot.options import check_integer, check_number, list_choices

# Typical days between observations, and the calendar field that is the season.
SEASONS = [((85, 95), "quarter"), ((27, 32), "month"), ((1, 1), "dayofweek")]


class _Columns(Mapping[str, Any]):
    """A frame's columns, with numbers held as text read as numbers."""

    def __init__(self, frame: pd.DataFrame) -> None:
        self.frame = frame

    def __getitem__(self, name: str) -> Any:
        column = self.frame[name]
        if isinstance(column, pd.Series):
            with contextlib.suppress(DataError):
                return pd.Series(to_float(column), index=column.index, name=name)
        return column

    def __iter__(self) -> Iterator[str]:
        return iter(self.frame.columns)

    def __len__(self) -> int:
        return self.frame.shape[1]


class _CalendarTerms:
    """The functions a formula may call, for one sample."""

    def __init__(self, index: pd.Index) -> None:
        self.index = index
        self.trend = np.arange(1.0, len(index) + 1)

    def step(self, date: Any) -> Any:
        return (self.trend > position_of(date, self.index)).astype(float)

    def ramp(self, date: Any) -> Any:
        return np.maximum(self.trend - 1 - position_of(date, self.index), 0)

    def seasonal(self, period: int | None = None) -> Any:
        if period is None:
            season = self._calendar_season()
        else:
            limit = len(self.index) // 2
            season = (self.trend - 1) % check_integer("period", period, 2, limit)
        dummies = (season[:, None] == np.unique(season)).astype(float)
        return dummies[:, 1:] - dummies[:, :1]

    def fourier(self, k: int = 1, period: float | None = None) -> Any:
        length = (
            len(self.index) if period is None else check_number("period", period, 2)
        )
        k = check_integer("k in fourier(k)", k, 1, int(length // 2))
        angles = 2 * np.pi * np.outer(self.trend, np.arange(1, k + 1)) / length
        # At half the period the sine is zero on every date.
        sines = np.sin(angles[:, : k - (2 * k == length)])
        return np.hstack([sines, np.cos(angles)])

    def _calendar_season(self) -> Any:
        times = read_times(self.index)
        if isinstance(times, pd.PeriodIndex):
            times = times.to_timestamp()
        if isinstance(times, pd.DatetimeIndex):
            spacing = round((times[1:] - times[:-1]).median() / pd.Timedelta(days=1))
            for (low, high), field in SEASONS:
                if low <= spacing <= high:
                    return np.asarray(getattr(times, field))
        raise OptionError(
            "seasonal() needs quarterly, monthly or daily dates. Otherwise give "
            "the period, as in seasonal(4)."
        )


def read_formula(
    formula: str,
    data: Any,
    *,
    time: Any,
    subset: Any,
    missing: str,
    caller: patsy.EvalEnvironment,
) -> tuple[pd.Series, Trend, pd.DataFrame | None]:
    """Return the ``endog``, ``trend`` and ``exog`` that a formula stands for."""
    frame, given_order = _select_rows(data, time, subset)
    environment = caller.with_outer_namespace({**vars(patsy.builtins), "np": np})
    with _explained(formula, frame):
        description = patsy.ModelDesc.from_formula(formula)
        left = description.lhs_termlist
        if len(left) != 1 or len(left[0].factors) != 1:
            raise OptionError(
                "A formula needs one series left of '~', as in 'y ~ 1 + trend'. "
                "MultipleTest tests several."
            )
        code = left[0].factors[0].code
        with np.errstate(divide="ignore", over="ignore", invalid="raise"):
            value = environment.eval(code, inner_namespace=_Columns(frame))
        column, index, _ = one_column(value)
        if index is None and len(column) != len(frame):
            raise DataError(f"{code} has {len(column)} rows and data {len(frame)}.")
        quoted = re.fullmatch(r"Q\(['\"](.*)['\"]\)", code)
        endog = pd.Series(
            to_float(column),
            index=frame.index if index is None else index,
            name=quoted[1] if quoted else code,
        ).reindex(frame.index)
        used = frame.iloc[usable_rows(endog.to_numpy(), endog.index, missing)[0]]
        check_length(len(used), 0)
        # In the order given, the series still matches any array passed beside it.
        return endog.reindex(given_order), *_right_side(
            description.rhs_termlist, used, environment
        )


def _select_rows(data: Any, time: Any, subset: Any) -> tuple[pd.DataFrame, pd.Index]:
    """Return the rows in time order, and their labels in the order given."""
    if not isinstance(data, (pd.DataFrame, pd.Series, Mapping)):
        raise DataError(f"data must be a DataFrame, not {type(data).__name__}.")
    frame = pd.DataFrame(data)
    try:
        if subset is not None and not isinstance(subset, slice):
            frame = frame.loc[subset]
        frame = index_by(frame, time)
        given, frame = frame.index, in_time_order(frame)
        frame = frame.loc[subset] if isinstance(subset, slice) else frame
        return frame, given[given.isin(frame.index)]
    except (KeyError, IndexError, TypeError, pd.errors.IndexingError) as error:
        raise OptionError(
            f"subset must be a boolean mask, labels or a slice of dates: {error}"
        ) from None


def _right_side(
    terms: list[Any], frame: pd.DataFrame, environment: patsy.EvalEnvironment
) -> tuple[Trend, pd.DataFrame | None]:
    names = {term.name() for term in terms}
    trend: Trend = "c" if "Intercept" in names else "n"
    if trend == "c" and "trend" in names and "trend" not in frame.columns:
        trend = "ct"
    covered = {"n": set(), "c": {"Intercept"}, "ct": {"Intercept", "trend"}}[trend]
    if names == covered:
        return trend, None
    calendar = _CalendarTerms(frame.index)
    helpers = {
        name: getattr(calendar, name)
        for name in ("trend", "step", "ramp", "seasonal", "fourier")
    }
    variables = {**helpers, **{name: frame[name] for name in frame.columns}}
    for name in helpers.keys() - {"trend"}:
        if any(f"{name}(" in term for term in names):
            variables[name] = helpers[name]
    for name in names & set(frame.columns):
        variables[name] = _Columns(frame)[name]
        if frame[name].isna().any():
            first = format_label(frame[name].isna().idxmax())
            raise DataError(f"Column {name!r} is missing at {first}.")
    with np.errstate(all="ignore"):
        matrix = patsy.dmatrix(
            patsy.ModelDesc([], terms), variables, environment, NA_action="raise"
        )
    exog = pd.DataFrame(
        np.asarray(matrix), index=frame.index, columns=matrix.design_info.column_names
    )
    return trend, exog.drop(columns=list(covered))


@contextlib.contextmanager
def _explained(formula: str, frame: pd.DataFrame) -> Iterator[None]:
    """Turn whatever evaluating a formula raises into one of our errors."""
    try:
        yield
    except VolrootError:
        raise
    except Exception as error:
        cause = error.__cause__ if isinstance(error, patsy.PatsyError) else error
        if isinstance(cause, VolrootError):
            raise cause from None
        if isinstance(cause, NameError):
            choices = [*frame.columns, "trend", "step", "ramp", "seasonal", "fourier"]
            raise OptionError(
                f"In the formula {formula!r}, {cause}. "
                f"{list_choices(cause.name, choices)}"
            ) from None
        raise DataError(
            f"The formula {formula!r} cannot be evaluated: {error}"
        ) from error
