"""Deterministic terms as orthonormal rows."""

from __future__ import annotations

import re
from collections import Counter
from dataclasses import dataclass, replace
from functools import cached_property, lru_cache
from itertools import takewhile

import numpy as np

from volroot.interface.exceptions import DataError, OptionError
from volroot.interface.options import check_choice, remembered
from volroot.numerics.arrays import (
    Array,
    combine,
    cross,
    difference,
    dot,
    project,
    solve_normal,
)

TRENDS = ("n", "c", "ct", "ctt")
POLYNOMIAL_NAMES = ("constant", "trend", "trend squared")
COLLINEAR = 1e-10
# Terms of up to so many values are kept, since many series tend to share theirs.
CACHED_SIZE = 100_000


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
    time : ndarray of shape (n,), optional
        The usual steps since the first row, if the trend follows uneven dates.
    """

    names: tuple[str, ...]
    matrix: Array
    basis: Array
    kind: str | None
    has_constant: bool
    trending: bool
    time: Array | None = None

    def __len__(self) -> int:
        return len(self.names)

    def __str__(self) -> str:
        return ", ".join(self.in_words) or "none"

    @property
    def in_words(self) -> tuple[str, ...]:
        """The names, with the columns of one term such as seasonal()[0], [1] as one."""
        terms = Counter(re.sub(r"\[[^][]*\]$", "", name) or name for name in self.names)
        if len(terms) == len(self.names):
            return self.names
        return tuple(f"{k} ({n} columns)" if n > 1 else k for k, n in terms.items())

    @cached_property
    def differenced(self) -> Array:
        """Orthonormal rows that span the differences of the terms."""
        steps = difference(self.basis)
        if self.kind in ("n", "c"):
            return steps[:0]
        _, singular, rows = np.linalg.svd(steps, full_matrices=False)
        return rows[: len(singular) - self.has_constant]

    @remembered
    def spans(self, power: int) -> bool:
        """Whether this power of time is a combination of the terms."""
        return _new_direction((self.elapsed + 1) ** power, list(self.basis)) is None

    @property
    def elapsed(self) -> Array:
        """The time of each row, which is its number unless the dates are uneven."""
        n = self.basis.shape[-1]
        return np.arange(float(n)) if self.time is None else self.time

    @property
    def trend(self) -> str:
        """The polynomial that the terms were built from, such as "ct"."""
        pairs = zip(self.names, POLYNOMIAL_NAMES, strict=False)
        return TRENDS[len(list(takewhile(lambda pair: pair[0] == pair[1], pairs)))]

    @property
    def exog(self) -> dict[str, Array]:
        """The columns that follow that polynomial."""
        degree = TRENDS.index(self.trend)
        return dict(zip(self.names[degree:], self.matrix[degree:], strict=True))

    def with_trend(self, trend: str, columns: dict[str, Array] | None = None) -> Terms:
        """Return the same exog beside another polynomial, and any further `columns`."""
        own, n = self.exog | (columns or {}), self.basis.shape[-1]
        return build_terms(n, trend, own, drop_redundant=True, time=self.time)

    def on_dates(self, time: Array | None) -> Terms:
        """Return the terms with every trend and ramp counted in this `time`."""
        if time is None or self.time is not None:
            return self
        own = {name: _in_time(name, row, time) for name, row in self.exog.items()}
        return build_terms(len(time), self.trend, own, drop_redundant=True, time=time)

    def take(self, positions: Array) -> Terms:
        """Return the terms at other dates; `positions` may have batch axes."""
        if self.kind in ("n", "c"):
            return replace(self, basis=self.basis[:, : positions.shape[-1]])
        basis = np.moveaxis(self.basis[:, positions], 0, -2)
        return replace(self, basis=basis if self.kind else _independent_rows(basis))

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
        if not len(self):
            return y
        if self.basis.ndim > 2 or len(self) == 1:
            return self.remove(y, project(y, self.basis))
        return self.remove(y, dot(y[..., None, :], _dual_rows(self)))


@remembered
def _dual_rows(terms: Terms) -> Array:
    """Return the rows whose products with a series are its coefficients."""
    identity = np.eye(len(terms))
    return solve_normal(cross(terms.basis, terms.basis), identity) @ terms.basis


def check_trend(trend: object) -> None:
    if isinstance(trend, str) and trend == "auto":
        raise OptionError(
            "trend='auto' is for LikelihoodRatioTest and diagnose only. Choose from "
            f"{', '.join(map(repr, TRENDS))}."
        )
    check_choice("trend", trend, TRENDS)


def build_terms(
    n: int,
    trend: str,
    columns: dict[str, Array] | None = None,
    *,
    drop_redundant: bool = False,
    time: Array | None = None,
) -> Terms:
    """Combine a polynomial trend with further columns, refusing collinear ones."""
    columns = columns or {}
    if n * (len(columns) + 2) > CACHED_SIZE:
        return _build(n, trend, columns, drop_redundant, time)
    content = np.array([*columns.values()], float).tobytes()
    steps = None if time is None else np.asarray(time, float).tobytes()
    return _shared(n, trend, tuple(columns), content, drop_redundant, steps)


@lru_cache(maxsize=32)
def _shared(
    n: int,
    trend: str,
    names: tuple[str, ...],
    content: bytes,
    drop_redundant: bool,
    steps: bytes | None,
) -> Terms:
    columns = dict(zip(names, np.frombuffer(content).reshape(-1, n), strict=True))
    time = None if steps is None else np.frombuffer(steps)
    terms = _build(n, trend, columns, drop_redundant, time)
    terms.matrix.flags.writeable = terms.basis.flags.writeable = False
    return terms


def _build(
    n: int,
    trend: str,
    columns: dict[str, Array],
    drop_redundant: bool,
    time: Array | None,
) -> Terms:
    count = np.arange(1.0, n + 1) if time is None else time + 1
    degree = TRENDS.index(trend)
    given = [(POLYNOMIAL_NAMES[power], count**power) for power in range(degree)]
    names: list[str] = []
    matrix: list[Array] = []
    basis: list[Array] = []
    for name, column in [*given, *columns.items()]:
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
    while columns and degree < 3 and _new_direction(count**degree, basis) is None:
        degree += 1
    is_polynomial = degree == len(names) and (time is None or degree < 2)
    return Terms(
        tuple(names),
        np.array(matrix).reshape(-1, n),
        np.array(basis).reshape(-1, n),
        kind=TRENDS[degree] if is_polynomial else None,
        has_constant=degree > 0,
        trending=trending,
        time=time,
    )


def _in_time(name: str, column: Array, time: Array) -> Array:
    """Return a formula's ramp or power of the trend in `time`, not in rows."""
    rows, is_on = np.arange(len(time)), column != 0
    start = max(int(np.argmax(is_on)) - 1, 0)
    if "ramp(" in name and np.array_equal(column, np.maximum(rows - start, 0)):
        return np.maximum(time - time[start], 0)
    for power in (1, 2, 3) if "trend" in name else ():
        if np.array_equal(column, is_on * (rows + 1.0) ** power):
            return is_on * (time + 1) ** power
    return column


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


def _independent_rows(rows: Array) -> Array:
    """Return orthonormal rows with the same span, and zeros for those too many.

    A dummy vanishes, or repeats the other terms, where its date is passed over.
    """
    sizes, mixes = np.linalg.eigh(rows @ rows.swapaxes(-1, -2))
    scales = np.where(sizes > COLLINEAR, np.maximum(sizes, COLLINEAR) ** -0.5, 0.0)
    return (mixes * scales[..., None, :]).swapaxes(-1, -2) @ rows


def _grows_steadily(column: Array) -> bool:
    steps = difference(column)
    monotone = (steps >= 0).all() or (steps <= 0).all()
    return bool(monotone and np.count_nonzero(steps) > 2)
