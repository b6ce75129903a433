"""A deterministic term beyond its sample, if its name or its shape leaves no doubt."""

from __future__ import annotations

import ast
import re
from collections.abc import Sequence
from typing import NamedTuple

import numpy as np

from volroot.numerics.arrays import TINY, Array

EXACT, EXACT_POLYNOMIAL, HIGHEST_POWER = 1e-8, 1e-12, 3
# A step, a ramp or a dummy for a stretch of dates has at most this many kinks.
MOST_KINKS = 4
LONGEST_CYCLE = 1000
# Any two events lie some distance apart, so a dummy must recur more often to be a
# cycle, unless its period is short or is that of the calendar.
FEWEST_CYCLES, SHORT_PERIOD, DUMMY_VALUES = 4, 12, 3


class Clock(NamedTuple):
    """One way to count time: for the sample's rows, from zero, and for later ones."""

    own: Array
    later: Array


def continued(
    name: str, column: Array, clocks: Sequence[Clock], period: int | None
) -> Array | None:
    """Return a term's later values, or None if they are unknown.

    The last of the `clocks` counts rows, as trends do. Seasons may follow any of them.
    `period` is that of the calendar.
    """
    rows, helper = clocks[-1], _helper_of(name)
    ahead = rows.later - rows.own[-1]
    if helper in ("pulse", "step", "ramp"):
        return (helper != "pulse") * column[-1] + (helper == "ramp") * ahead
    column = column / (size := np.abs(column).max())
    is_seasonal = helper == "seasonal" or name.startswith("season")
    found = _polynomial(column, rows)
    for clock in clocks:
        if found is None:
            found = _cycle(column, clock, period, is_seasonal)
        if found is None:
            found = _wave(column, clock)
    if found is None and not is_seasonal:
        found = _broken_line(column, ahead)
    return None if found is None else size * found


def _helper_of(name: str) -> str | None:
    """Return the function of a formula that made a term by itself, such as "step"."""
    try:
        node = ast.parse(re.sub(r"\[\d+\]$", "", name), mode="eval").body
    except (SyntaxError, ValueError):
        return None
    return getattr(node.func, "id", None) if isinstance(node, ast.Call) else None


def _fitted(column: Array, own: Array, later: Array, tolerance: float) -> Array | None:
    """Return the combination of `later` rows that, of `own` rows, is the column."""
    slopes = np.linalg.lstsq(own.T, column, None)[0]
    return slopes @ later if np.abs(slopes @ own - column).max() <= tolerance else None


def _polynomial(column: Array, clock: Clock) -> Array | None:
    for degree in range(HIGHEST_POWER + 1):
        powers = np.arange(degree + 1)[:, None]
        own, later = ((2 * time / clock.own[-1] - 1) ** powers for time in clock)
        if (found := _fitted(column, own, later, EXACT_POLYNOMIAL)) is not None:
            return found
    return None


def _cycle(
    column: Array, clock: Clock, usual: int | None, is_seasonal: bool
) -> Array | None:
    span = clock.own[-1] + 1
    is_dummy = not is_seasonal and len(np.unique(column.round(8))) <= DUMMY_VALUES
    for period in range(2, min(span // 2, LONGEST_CYCLE) + 1):
        is_usual = period <= SHORT_PERIOD or period == usual
        if is_dummy and not is_usual and span < FEWEST_CYCLES * period:
            continue
        pattern, phases = np.full(period, np.nan), clock.own % period
        pattern[phases] = column
        if np.abs(pattern[phases] - column).max() <= EXACT:
            found = pattern[clock.later % period]
            # Around a long hole, rows may fit a period merely by sharing no phase.
            recurs = np.mean(np.bincount(phases)[phases] > 1) > 0.5
            return found if recurs and not np.isnan(found).any() else None
    return None


def _wave(column: Array, clock: Clock) -> Array | None:
    """A wave of frequency w has the second difference ``-4 sin(w / 2)**2 x_t``."""
    steps = np.diff(clock.own)
    is_inner = (steps[1:] == 1) & (steps[:-1] == 1)
    middle, second = column[1:-1][is_inner], np.diff(column, 2)[is_inner]
    square = -(middle @ second) / (4 * middle @ middle + TINY)
    if not 0 < square <= 1:
        return None
    angles = (2 * np.arcsin(np.sqrt(square)) * time for time in clock)
    own, later = (np.array([np.sin(each), np.cos(each)]) for each in angles)
    return _fitted(column, own, later, EXACT)


def _broken_line(column: Array, ahead: Array) -> Array | None:
    """Go on with the last piece, if it has three rows or is flat after a dummy."""
    slope, kinks = column[-1] - column[-2], np.abs(np.diff(column, 2)) > EXACT
    if kinks.sum() > MOST_KINKS:
        return None
    if not kinks[-1]:
        return column[-1] + slope * ahead
    is_dummy = len(np.unique(column)) == 2
    is_over = slope == 0 or np.count_nonzero(column != column[-1]) == 1
    return np.full(len(ahead), column[-1]) if is_dummy and is_over else None
