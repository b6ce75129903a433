"""What the names in a formula stand for, with every row in time order."""

from __future__ import annotations

import ast
import contextlib
import itertools
from collections.abc import Iterator, Mapping
from typing import Any

import numpy as np
import pandas as pd
import patsy
import patsy.builtins

from volroot.data import calendar
from volroot.data.timeline import Timeline
from volroot.data.values import plain_dtype, to_float, to_pandas
from volroot.interface.exceptions import DataError, OptionError, warn
from volroot.interface.options import check_integer, check_number
from volroot.numerics.arrays import Array

HELPERS = ("trend", "step", "ramp", "pulse", "seasonal", "fourier")
# Methods whose argument is a table to look values up in, not a column.
LOOKUPS = ("map", "isin", "replace")
# The time of a fit grows with the cube of its terms, and its memory with their values.
MANY_COLUMNS, MOST_COLUMNS, MOST_VALUES = 200, 500, 50_000_000


class Columns(Mapping[str, Any]):
    """A frame's columns in time order, with numbers held as text read as numbers."""

    def __init__(self, frame: pd.DataFrame, timeline: Timeline) -> None:
        self.frame, self.timeline = frame, timeline

    def as_given(self, name: Any) -> Any:
        column = self.frame[name].iloc[self.timeline.rows].set_axis(self.timeline.index)
        return plain_dtype(column) if isinstance(column, pd.Series) else column

    def __getitem__(self, name: str) -> Any:
        column = self.as_given(name)
        if isinstance(column, pd.Series):
            with contextlib.suppress(DataError):
                return pd.Series(to_float(column), index=column.index, name=name)
        return column

    def __iter__(self) -> Iterator[str]:
        return iter(self.frame.columns)

    def __len__(self) -> int:
        return self.frame.shape[1]


class CalendarTerms:
    """The functions a formula may call, for one sample."""

    def __init__(self, timeline: Timeline, kept: Array | None) -> None:
        self.timeline, self.kept = timeline, kept
        self.trend = np.arange(1.0, len(timeline) + 1)

    def _check_columns(self, term: str, count: int, advice: str) -> None:
        limit = min(MOST_COLUMNS, MOST_VALUES // len(self.trend))
        if count > limit:
            raise OptionError(
                f"{term} would take {count:,} columns, and the limit for "
                f"{len(self.trend):,} observations is {limit}. {advice}"
            )
        if count > MANY_COLUMNS:
            warn(f"{term} takes {count} columns, so a fit may take minutes. {advice}")

    def step(self, date: Any) -> Any:
        return (self.trend > calendar.position_of(date, self.timeline)).astype(float)

    def ramp(self, date: Any) -> Any:
        return np.maximum(self.trend - 1 - calendar.position_of(date, self.timeline), 0)

    def pulse(self, first: Any, last: Any = None) -> Any:
        rows = calendar.rows_within(
            first, first if last is None else last, self.timeline
        )
        if len(rows) > len(self.trend) // 2:
            raise OptionError(
                f"pulse() covers {len(rows)} of the {len(self.trend)} observations, "
                "and the limit is half of them. For a lasting change, use step()."
            )
        advice = (
            'Set those values to NaN and pass missing="drop", or give the stretch one '
            "level with a step() at each end."
        )
        self._check_columns("pulse()", len(rows), advice)
        dummies = (self.trend[:, None] == rows + 1).astype(float)
        return dummies[:, 0] if len(rows) == 1 else dummies

    def seasonal(self, period: int | None = None) -> Any:
        if period is not None:
            period = check_integer("period", period, 2, len(self.trend) // 2)
            advice = f"Use a few waves, as in fourier(3, {period})."
            self._check_columns(f"seasonal({period})", period - 1, advice)
            season = calendar.places(self.timeline, self.kept) % period
        elif (season := calendar.seasons(self.timeline)) is None:  # type: ignore[assignment]
            raise OptionError(
                "seasonal() needs quarterly, monthly, daily or hourly dates. Otherwise "
                "give the period, as in seasonal(4)."
            )
        dummies = (season[:, None] == np.unique(season)).astype(float)
        return dummies[:, 1:] - dummies[:, :1]

    def fourier(self, k: int = 1, period: float | None = None) -> Any:
        time, length = self.trend, float(len(self.trend))
        if period is not None:
            time = calendar.places(self.timeline, self.kept) + 1.0
            length = check_number("period", period, 2, closed=True)
        k = check_integer("k in fourier(k)", k, 1, int(length // 2))
        self._check_columns(f"fourier({k})", 2 * k, "Use fewer waves.")
        angles = 2 * np.pi * np.outer(time, np.arange(1, k + 1)) / length
        # At half the period the sine is zero on every date.
        sines = np.sin(angles[:, : k - (2 * k == length)])
        return np.hstack([sines, np.cos(angles)])


class OutsideValues(ast.NodeTransformer):
    """Puts arrays and Series from the caller's scope into time order.

    Each largest part of an expression that names no column is evaluated as plain
    Python. If it is an array it follows the rows as given, and if it has labels it
    follows those.
    """

    def __init__(
        self, timeline: Timeline, inside: set[Any], caller: patsy.EvalEnvironment
    ) -> None:
        self.timeline, self.caller = timeline, caller
        self.inside = inside | set(patsy.builtins.__all__)
        self.values: dict[str, Any] = {}
        self.names = (f"_outside_{number}" for number in itertools.count())

    def rewrite(self, code: str) -> str:
        """Return the code with such parts replaced by names in `values`."""
        return ast.unparse(self.visit(ast.parse(code.strip(), mode="eval").body))

    def visit(self, node: Any) -> Any:
        binds_names = (ast.Lambda, ast.ListComp, ast.GeneratorExp, ast.DictComp)
        names = {part.id for part in ast.walk(node) if isinstance(part, ast.Name)}
        if not names or (isinstance(node, binds_names) and names & self.inside):
            return node
        whole = isinstance(node, ast.expr) and not isinstance(
            node, (ast.Slice, ast.Starred)
        )
        if whole and not names & self.inside:
            value = self._in_order(
                self.caller.eval(ast.unparse(node)), ast.unparse(node)
            )
            if value is None:
                return node
            self.values[name := next(self.names)] = value
            return ast.Name(name, ast.Load())
        if isinstance(node, ast.Call) and getattr(node.func, "attr", "") in LOOKUPS:
            node.func = self.visit(node.func)
            return node
        return self.generic_visit(node)

    def _in_order(self, value: Any, code: str) -> Any:
        value, labelled = to_pandas(value)
        timeline = self.timeline
        if labelled:
            places = timeline.by_label(value.index, code)
            if (places < 0).all():
                raise DataError(
                    f"{code} is misaligned: its index shares no label with the data's. "
                    "Give it that index, or pass an array to match rows by position."
                )
            value = value.iloc[places].set_axis(timeline.index)
            value = plain_dtype(value) if value.ndim == 1 else value
            present = places >= 0 if value.ndim == 1 else (places >= 0)[:, None]
            return (
                value
                if present.all()
                else value.where(np.broadcast_to(present, value.shape))
            )
        if not isinstance(value, (list, tuple)) and np.ndim(value) == 0:
            return None
        rows = timeline.by_position(len(value))
        if rows is None and len(value) == len(timeline):
            rows = np.argsort(np.argsort(timeline.rows))
        if rows is None:
            return None
        if isinstance(value, (list, tuple)):
            return [value[row] for row in rows]
        if isinstance(value, (pd.Series, pd.DataFrame)):
            return value.iloc[rows].set_axis(timeline.index)
        return value[rows]
