"""Deterministic terms: built from ``trend`` and ``exog``, checked, orthonormalised."""

from __future__ import annotations

import re
from collections import Counter
from dataclasses import dataclass, replace
from functools import cached_property
from typing import Any, Literal

import numpy as np
import pandas as pd

from volroot.arrays import Array, combine, difference, dot, project
from volroot.data.dates import format_label, read_times
from volroot.data.values import as_array, to_float
from volroot.exceptions import DataError

Trend = Literal["n", "c", "ct", "ctt"]
TRENDS = ("n", "c", "ct", "ctt")
POLYNOMIAL_NAMES = ("constant", "trend", "trend squared")
COLLINEAR = 1e-10


@dataclass(frozen=True, eq=False)
class Terms:
    """The deterministic regressors of a sample, as arrays with time last.

    Attributes
    ----------
    names : tuple of str
        One name per regressor.
    matrix : ndarray of shape (q, n)
        The regressors as given; the trend runs from 1 to n.
    basis : ndarray of shape (..., q, n)
        Well-scaled rows with the same span. Statistics use these.
    kind : str or None
        "n", "c", "ct" or "ctt" if the span is exactly that, else None.
    has_constant, trending : bool
        Whether the span holds a constant, and whether it holds a term that
        grows steadily, such as a trend or a ramp.
    """

    names: tuple[str, ...]
    matrix: Array
    basis: Array
    kind: str | None
    has_constant: bool
    trending: bool

    def __len__(self) -> int:
        return len(self.names)

    def __str__(self) -> str:
        # The columns of one term, such as seasonal()[0], [1], ..., are named once.
        terms = Counter(re.sub(r"\[[^][]*\]$", "", name) or name for name in self.names)
        if len(terms) == len(self.names):
            return ", ".join(self.names) or "none"
        return ", ".join(f"{k} ({n} columns)" if n > 1 else k for k, n in terms.items())

    @cached_property
    def differenced(self) -> Array:
        """Orthonormal rows that span the differences of the terms."""
        steps = difference(self.basis)
        if self.kind in ("n", "c"):
            return steps[:0]
        _, singular, rows = np.linalg.svd(steps, full_matrices=False)
        return rows[: len(singular) - self.has_constant]

    def take(self, positions: Array) -> Terms:
        """Return the terms at other dates; `positions` may have batch axes."""
        if self.kind in ("n", "c"):
            return replace(self, basis=self.basis[:, : positions.shape[-1]])
        return replace(self, basis=np.moveaxis(self.basis[:, positions], 0, -2))

    def remove(self, y: Array, coefficients: Array) -> Array:
        """Subtract the combination of the basis with these coefficients."""
        if self.kind == "c":
            return y - coefficients * self.basis[0, 0]
        return y - combine(coefficients, self.basis)

    def clear(self, y: Array) -> Array:
        """Subtract a combination of the terms, with as little rounding as can be."""
        y = y - y[..., :1] if self.has_constant else y
        return y if self.kind in ("n", "c") else self.residuals(y)

    def residuals(self, y: Array) -> Array:
        """Return the least-squares residuals of `y` on the terms."""
        return self.remove(y, project(y, self.basis)) if len(self) else y


def build_terms(
    n: int,
    trend: str,
    columns: dict[str, Array] | None = None,
    *,
    drop_redundant: bool = False,
) -> Terms:
    """Combine a polynomial trend with further columns, refusing collinear ones."""
    time = np.arange(1.0, n + 1)
    degree = TRENDS.index(trend)
    given = [(POLYNOMIAL_NAMES[power], time**power) for power in range(degree)]
    names: list[str] = []
    matrix: list[Array] = []
    basis: list[Array] = []
    for name, column in [*given, *(columns or {}).items()]:
        new = _new_direction(column, basis)
        if new is not None:
            names.append(name)
            matrix.append(column)
            basis.append(new)
        elif not drop_redundant:
            raise DataError(
                f"The deterministic term {name!r} is zero or collinear with the terms "
                f"before it ({', '.join(names) or 'none'}). Remove it, or change trend."
            )
    trending = degree > 1 or any(map(_grows_steadily, matrix[degree:]))
    while columns and degree < 3 and _new_direction(time**degree, basis) is None:
        degree += 1
    return Terms(
        tuple(names),
        np.array(matrix).reshape(-1, n),
        np.array(basis).reshape(-1, n),
        kind=TRENDS[degree] if degree == len(names) else None,
        has_constant=degree > 0,
        trending=trending,
    )


def _new_direction(column: Array, basis: list[Array]) -> Array | None:
    """Return the unit part of a column outside the span, if there is one."""
    largest = np.abs(column).max()
    if largest == 0:
        return None
    rest = column / largest
    size = dot(rest, rest)
    # A second Gram-Schmidt pass removes what rounding left of the first.
    for row in basis * 2:
        rest = rest - dot(rest, row) * row
    left = dot(rest, rest)
    return rest / np.sqrt(left) if left > COLLINEAR**2 * size else None


def _grows_steadily(column: Array) -> bool:
    steps = difference(column)
    monotone = (steps >= 0).all() or (steps <= 0).all()
    return bool(monotone and np.count_nonzero(steps) > 2)


def align(
    data: Any, argument: str, index: pd.Index | None, rows: Array, length: int
) -> pd.DataFrame:
    """Return the rows of a side input that match the sample.

    Pandas objects are matched on `index`, the sample's own, when the series had
    one. Anything else must be as long as the series was, and `rows` picks from it.
    """
    labelled = isinstance(data, (pd.Series, pd.DataFrame))
    if isinstance(data, pd.Series):
        data = data.to_frame(argument if data.name is None else data.name)
    elif not labelled:
        values = as_array(data, argument)
        if values.ndim not in (1, 2):
            raise DataError(f"{argument} must have one or two dimensions.")
        data = pd.DataFrame(values).rename(columns=lambda j: f"{argument}{j + 1}")
    what = f"{argument} ({', '.join(map(repr, data.columns))})"
    if not labelled or index is None:
        if len(data) != length:
            raise DataError(
                f"{what} is misaligned: it has {len(data)} rows and the series has "
                f"{length}. Give it one row per observation."
            )
        return data.iloc[rows]
    if not data.index.is_unique:
        first = format_label(data.index[data.index.duplicated()][0])
        raise DataError(f"{what} has duplicate dates; the first is {first}.")
    positions = data.index.get_indexer(index)
    if (positions < 0).any():
        raise DataError(
            f"{what} is misaligned: it has no row for "
            f"{format_label(index[int(np.argmax(positions < 0))])}. Give it the "
            "index of the series, or pass an array to match rows by position."
        )
    return data.iloc[positions]


def read_exog(frame: pd.DataFrame, index: pd.Index) -> dict[str, Array]:
    """Return aligned exog columns as finite floats; dummies may be boolean."""
    columns: dict[str, Array] = {}
    for label, column in frame.items():
        what = f"exog column {label!r}"
        if str(label) in columns:
            raise DataError(f"{what} appears twice.")
        if column.dtype.kind == "b":
            column = column.astype("Float64")
        values = to_float(column, what)
        if not np.isfinite(values).all():
            first = format_label(index[int(np.argmin(np.isfinite(values)))])
            raise DataError(f"{what} is missing or infinite at {first}.")
        columns[str(label)] = values
    return columns


def position_of(date: Any, index: pd.Index) -> int:
    """Return the first position at or after a break date inside the sample."""
    times = read_times(index)
    times = index if times is None else times
    span = f"{format_label(index[0])} to {format_label(index[-1])}"
    try:
        position = int(times.searchsorted(_like(date, times)))
    except (ValueError, TypeError) as error:
        raise DataError(
            f"The break date {date!r} cannot be placed in a sample that runs from "
            f"{span} ({error}). Write it like the index, year first; time= names "
            "a date column."
        ) from None
    if not 0 < position < len(index):
        raise DataError(
            f"The break date {date!r} is outside the sample, which runs from {span}; "
            "a break must come after the first observation."
        )
    return position


def _like(date: Any, times: pd.Index) -> Any:
    """Convert a date to the type of the index."""
    if isinstance(times, pd.MultiIndex):
        raise TypeError("the index has several levels")
    if not isinstance(times, (pd.DatetimeIndex, pd.PeriodIndex)):
        return float(date)
    if isinstance(date, (str, int, np.integer)):
        parsed = read_times(pd.Index([str(date)]))
        if parsed is None:
            raise ValueError("it is not a date")
        date = parsed[0] if isinstance(parsed, pd.DatetimeIndex) else str(date)
    stamp = date.start_time if isinstance(date, pd.Period) else pd.Timestamp(date)
    if isinstance(times, pd.PeriodIndex):
        return stamp.to_period(times.freq)
    return stamp.tz_localize(times.tz) if stamp.tz is None else stamp
