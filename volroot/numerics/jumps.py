"""Level shifts, found without a model, and so at any persistence."""

from __future__ import annotations

from collections.abc import Sequence
from itertools import pairwise
from typing import NamedTuple

import numpy as np

from volroot.numerics.arrays import TINY, Array, flanks
from volroot.numerics.gaps import at_each_width
from volroot.numerics.spikes import running_median, turbulent_sides, usual_change
from volroot.numerics.tuning import JUMPS, SPIKES

# The ratio of a jump in a series without noise.
EXACT = 1e12


class Jump(NamedTuple):
    """The first `row` on a new level, the rows that it may well be, and the evidence.

    `size` is in the units of the series, and `ratio` in standard deviations of a gap.
    """

    row: int
    first: int
    last: int
    size: float
    ratio: float
    window: int


def _df_resid(n: int) -> float:
    return max(n / JUMPS.dates_per_df, JUMPS.least_df)


def jump_pvalue(ratio: float, n: int) -> float:
    """Return Bonferroni's bound on the chance of such a gap among n Gaussian values."""
    from scipy.special import stdtr

    return float(min(2 * n * stdtr(_df_resid(n), -abs(ratio)), 1.0))


def jump_limit(level: Array | float, n: int) -> Array:
    """Return the ratio at which that bound equals `level`."""
    from scipy.special import stdtrit

    return np.asarray(-stdtrit(_df_resid(n), level / (2 * n)))


def path_of(jumps: Sequence[Jump], n: int) -> Array:
    """Return the sum (n,) of the jumps so far."""
    steps = np.zeros(n)
    steps[[each.row for each in jumps]] = [each.size for each in jumps]
    return steps.cumsum()


def exact_shifts(x: Array, rounding: float) -> list[Jump]:
    """Return every move of a step function, and none of a series that has noise."""
    steps = np.diff(x)
    rows = np.flatnonzero(np.abs(steps) > rounding) + 1
    blips = np.count_nonzero(np.abs(x - running_median(x)) > rounding)
    if not JUMPS.moves_per_blip * blips <= len(rows) <= JUMPS.moving_share * len(x):
        return []
    return [Jump(k, k, k, steps[k - 1], EXACT, JUMPS.window) for k in rows.tolist()]


def find_shifts(x: Array, time: Array, rounding: float) -> tuple[list[Jump], int]:
    """Return every large gap, and how many more have too turbulent neighbours.

    Each round takes out those that were found, and looks again.
    """
    limit = max(JUMPS.size, float(jump_limit(JUMPS.false_alarms, len(x))))
    found: list[Jump] = []
    changes = np.diff(x)
    moves = np.sum(np.abs(changes) > JUMPS.large_move * usual_change(changes, rounding))
    if moves > JUMPS.stormy_share * max(len(x), 100):
        limit *= JUMPS.storm_factor
    for _ in range(JUMPS.rounds):
        left = x - path_of(found, len(x))
        steps = np.diff(left)
        usual, new, doubtful = usual_change(steps, rounding) + TINY, list[Jump](), 0
        for m, ratios, deviation in at_each_width(left, time, usual, rounding):
            sizes = np.abs(ratios)
            for each in found:
                reach = 2 if m <= JUMPS.window else m
                sizes[max(each.row - reach, 0) : each.row + reach + 1] = 0
            for row in np.argsort(-sizes)[: np.count_nonzero(sizes > limit)].tolist():
                if not sizes[row]:
                    continue
                sizes[max(row - m, 0) : row + m + 1] = 0
                each = _dated(left, row, m, float(ratios[row]), usual)
                if m > JUMPS.window and not _is_sudden(each, left):
                    continue
                each = _beside_its_neighbours(each, steps, deviation, usual)
                doubtful += each.ratio <= limit
                if each.ratio > limit and each.row not in {k.row for k in found + new}:
                    new.append(each)
            if new:
                break
        if not new:
            break
        found = _measured(sorted(found + new), x)
    return found, doubtful


def _dated(x: Array, row: int, m: int, ratio: float, usual: float) -> Jump:
    """Return the jump near a row, at the date that leaves the least deviations."""
    m = max(m, JUMPS.window)
    start = max(row - m, 0)
    near = x[start : row + m]
    before, after = map(np.median, flanks(x, row, row, m))
    costs = np.cumsum(np.abs(near - before) - np.abs(near - after))[:-1]
    likely = start + 1 + np.flatnonzero(costs <= costs.min() + 2 * usual)
    best = start + 1 + int(costs.argmin())
    # A move that takes a few dates has values between the two levels.
    side = np.sign(ratio)
    clear = np.minimum(side * (near - before), side * (after - near))
    between = start + np.flatnonzero(clear > JUMPS.large_move * usual)
    rows = np.clip(np.r_[likely, between, between + 1], 1, len(x) - 1)
    return Jump(best, int(rows.min()), int(rows.max()), after - before, abs(ratio), m)


def _beside_its_neighbours(
    jump: Jump, steps: Array, deviation: float, usual: float
) -> Jump:
    """Lower the ratio of a jump in a short burst of volatility, or on a steep curve."""
    first, last = max(jump.first, jump.row - 1), min(jump.last, jump.row + 1)
    ratios = [jump.ratio]
    if _is_contained(jump, steps, usual) or _is_abrupt(jump, steps):
        return jump
    for side in turbulent_sides(steps, first - 1, last - 1, usual):
        drift = JUMPS.window * max(np.sign(jump.size) * side.mean(), 0)
        scale = deviation * np.sqrt(np.mean(side**2)) / usual
        ratios.append((abs(jump.size) - drift) / scale)
    return jump._replace(ratio=float(min(ratios)))


def _is_sudden(jump: Jump, x: Array) -> bool:
    """Whether most of a wide gap shows in the narrowest too, as no slope's does."""
    before, after = flanks(x, jump.row, jump.row, JUMPS.window)
    return bool((after.mean() - before.mean()) / jump.size > JUMPS.sudden_share)


def _is_abrupt(jump: Jump, steps: Array) -> bool:
    """Whether its own change dwarfs those on each side, but for a side's largest."""
    at, reach = jump.row - 1, JUMPS.window + 1
    if not reach <= at < len(steps) - reach:
        return False
    sides = np.sort(np.square(flanks(steps, at, at + 1, reach)))
    return bool(steps[at] ** 2 > JUMPS.abrupt**2 * sides[:, :-1].mean(axis=-1).max())


def _is_contained(jump: Jump, steps: Array, usual: float) -> bool:
    """Whether all is calm a little before and after a jump, and on two levels."""
    start, end = jump.row - 1 - JUMPS.window, jump.row + JUMPS.window + 1
    sides = flanks(steps, start, end, 2 * SPIKES.adjacent)
    if min(map(len, sides)) < 2 * SPIKES.adjacent:
        return False
    is_calm = np.mean(np.square(sides), axis=-1).max() < (SPIKES.turbulent * usual) ** 2
    return bool(is_calm and steps[start:end].sum() / (jump.size + TINY) > 0.5)


def _measured(jumps: list[Jump], x: Array) -> list[Jump]:
    """Give each jump its size, from the values on the two levels that it joins."""
    levels = np.split(x, [each.row for each in jumps])
    measured = []
    for each, (a, b) in zip(jumps, pairwise(levels), strict=True):
        m = each.window
        measured.append(each._replace(size=float(np.median(b[:m]) - np.median(a[-m:]))))
    return measured
