"""Jumps in the level, found without a model, and so at any persistence.

The gap at a date is the median of the five values from it on, less that of the five
before. A jump is a gap of many times the standard deviation that the gaps have nearby.
"""

from __future__ import annotations

from collections.abc import Iterator
from dataclasses import dataclass
from itertools import pairwise
from typing import NamedTuple

import numpy as np
from numpy.lib.stride_tricks import sliding_window_view

from volroot.numerics.arrays import TINY, Array
from volroot.numerics.spikes import (
    NEXT,
    PLAINLY_TURBULENT,
    ROUNDING,
    SPIKE_SIZE,
    find_spikes,
    levelled,
    robust_deviation,
    running_median,
    standing_apart,
    turbulence,
    turbulent_sides,
    usual_change,
)
from volroot.numerics.terms import Terms

WINDOW, SHORTEST_WINDOW = 5, 3
# Wider windows average noise away, in a sample that holds enough of them.
WINDOWS, WINDOWS_IN_A_SAMPLE = (WINDOW, 10, 20), 12
# A jump has this many standard deviations, and a Gaussian series has one so large with
# at most this chance.
JUMP_SIZE, FALSE_ALARMS = 5.0, 0.01
# The dates around a gap of this many are left out of the deviation.
SUSPECT, NEARLY_NOISE = 3.5, 1.5
# One change of this many times its neighbours is a jump, however turbulent they are.
ABRUPT = 7.0
SUDDEN = 0.6
# The gaps overlap, so their deviation has a degree of freedom for every so many dates.
DATES_PER_FREEDOM = 5
# A gap's deviation is at least a change's times this, over the root of its window.
LEAST_GAP = 1.12
# A crash is back by this share of its size within so many dates.
RECOVERED, HEALING_TIME = 0.5, 30
# A move is plain to see from this many usual changes on.
PLAIN_MOVE = 3.0
# A series is held if it moves on at most this share of its dates.
HELD = 0.25
# With more jumps than this, a series moves by jumps.
# They are then its ordinary shocks, but for any that is several times all the others,
# unless the level holds between them: with an autocorrelation of at most this.
MANY_JUMPS, FAR_APART, HOLDING = 10, 3.0, 0.7
# The ratio of a jump in a series without noise.
EXACT = 1e12
ROUNDS = 8


class Jump(NamedTuple):
    """The first `row` on a new level, the rows that it may well be, and the evidence.

    `size` is in the units of the series, and `ratio` in standard deviations of a gap.
    """

    row: int
    first: int
    last: int
    size: float
    ratio: float
    window: int = WINDOW


@dataclass(frozen=True, eq=False)
class Disturbances:
    """What is plain in a plot: `spikes`, `jumps` that last, and `crashes` that heal.

    Adding `repairs` (n,) to the series takes out the spikes.
    """

    repairs: Array
    spikes: tuple[int, ...] = ()
    jumps: tuple[Jump, ...] = ()
    crashes: tuple[Jump, ...] = ()
    #: The number of jumps, with any that count as ordinary shocks.
    count: int = 0

    @property
    def moves_by_jumps(self) -> bool:
        return self.count > MANY_JUMPS

    @property
    def is_exact(self) -> bool:
        """Whether the series is held between its jumps, with no noise."""
        return any(each.ratio >= EXACT for each in self.jumps)

    @property
    def steps(self) -> Array:
        """The path (n,) of the jumps."""
        return _path(self.jumps, len(self.repairs))


def jump_pvalue(ratio: float, n: int) -> float:
    """Return Bonferroni's bound on the chance of such a gap among n Gaussian values."""
    from scipy.special import stdtr

    return float(min(2 * n * stdtr(n / DATES_PER_FREEDOM, -abs(ratio)), 1.0))


def jump_limit(level: Array | float, n: int) -> Array:
    """Return the ratio at which that bound equals `level`."""
    from scipy.special import stdtrit

    return np.asarray(-stdtrit(n / DATES_PER_FREEDOM, level / (2 * n)))


def find_disturbances(y: Array, terms: Terms) -> Disturbances:
    """Return those of a series, beside its terms and any drift."""
    (x, rounding), time = levelled(y, terms), terms.elapsed
    spacing = np.diff(time)
    sizes, median = find_spikes(x, spacing, rounding)
    smooth = np.where(sizes > SPIKE_SIZE, median, x)
    leaps, doubtful = _held_moves(smooth, rounding), 0
    if not leaps:
        leaps, doubtful = _leaps(smooth, time, rounding)
    jumps, crashes, bursts = _sorted_out(leaps, smooth, rounding)
    count = len(jumps)
    if len(leaps) + doubtful > MANY_JUMPS and not _levels_hold(smooth, jumps):
        count, ratios = len(leaps) + doubtful, np.array([k.ratio for k in leaps])
        least = ratios[standing_apart(ratios, FAR_APART)].min(initial=np.inf)
        jumps, crashes = (
            [k for k in ks if k.ratio >= least] for ks in (jumps, crashes)
        )
    if jumps:
        # Beside a jump, a reading has neighbours on two levels.
        x = x - _path(jumps, len(x))
        sizes, median = find_spikes(x, spacing, rounding)
    spikes = np.zeros(len(x), dtype=bool)
    spikes[standing_apart(sizes)] = True
    replaced = np.where(spikes, median, x)
    for first, last in bursts:
        replaced[first:last] = np.median(replaced[max(first - WINDOW, 0) : first])
        spikes[first:last] = True
    for each in jumps:
        # The way from one level to the other is no spike, though it is evened out.
        spikes[each.first : each.last] = False
    if not jumps and np.ptp(replaced) <= 2 * rounding:
        return Disturbances(np.zeros(len(x)))
    rows = tuple(np.flatnonzero(spikes).tolist())
    return Disturbances(replaced - x, rows, tuple(jumps), tuple(crashes), count)


def _levels_hold(x: Array, jumps: list[Jump]) -> bool:
    """Whether the series keeps to a level between its jumps, and does not wander."""
    parts = np.split(x, [each.row for each in jumps])
    changes = np.concatenate([np.diff(part) for part in parts])
    spread = np.concatenate([part - np.median(part) for part in parts])
    limit = robust_deviation(changes) ** 2 / (2 * (1 - HOLDING))
    return robust_deviation(spread) ** 2 <= limit + ROUNDING * np.ptp(x) ** 2


def _path(jumps: tuple[Jump, ...] | list[Jump], n: int) -> Array:
    steps = np.zeros(n)
    steps[[each.row for each in jumps]] = [each.size for each in jumps]
    return steps.cumsum()


def _held_moves(x: Array, rounding: float) -> list[Jump]:
    """Return every move of a series that is held between them, and so has no noise."""
    steps = np.diff(x)
    rows = np.flatnonzero(np.abs(steps) > rounding) + 1
    wiggles = np.count_nonzero(np.abs(x - running_median(x)) > rounding)
    if len(rows) > HELD * len(x) or 10 * wiggles > len(rows):
        return []
    return [Jump(k, k, k, steps[k - 1], EXACT) for k in rows.tolist()]


class Gaps(NamedTuple):
    """Each row's gap over `window` values, in the gaps' local `deviation`."""

    window: int
    ratios: Array
    deviation: float


def _gaps(x: Array, time: Array, m: int, usual: float, local: Array) -> Gaps:
    # Only the narrowest windows shrink at the ends, so that a jump may be recent.
    n, least = len(x), SHORTEST_WINDOW if m <= WINDOW else m
    medians, short = np.median(sliding_window_view(x, m), axis=-1), range(least, m)
    before = np.r_[[np.median(x[:k]) for k in short], medians[:-least]]
    after = np.r_[medians[least:], [np.median(x[-k:]) for k in short][::-1]]
    rows = np.arange(least, n - least + 1)
    floor = LEAST_GAP * usual / np.sqrt(max(m, WINDOW))
    gaps, deviation = _standardised(after - before, m, floor)
    # Across a hole, any drift and any shocks have had longer to add up.
    first, last = np.maximum(rows - m, 0), np.minimum(rows + m, n) - 1
    spans = (time[last] - time[first]) / (last - first)
    scale = deviation * local[rows] * np.maximum(2 * spans / np.median(spans) - 1, 1)
    return Gaps(m, np.pad(_beyond_the_slope(gaps, m) / scale, least)[:n], deviation)


def _standardised(gaps: Array, m: int, floor: float) -> tuple[Array, float]:
    """Return the gaps less their median, and their deviation.

    Many jumps inflate both. So the dates around the suspects are left out, if what
    remains is then close to noise; in a persistent series that would only flatter.
    """
    calm, fits = np.ones(len(gaps), dtype=bool), []
    for _ in range(3):
        centred = gaps - np.median(gaps[calm])
        fits.append((centred, deviation := robust_deviation(centred[calm], floor)))
        is_large = np.abs(centred) > SUSPECT * deviation
        calm = np.convolve(is_large, np.ones(m | 1))[m // 2 :][: len(gaps)] == 0
        if not 0.5 < calm.mean() < 1:
            break
    return fits[-1] if deviation < NEARLY_NOISE * floor else fits[0]


def _at_each_width(x: Array, time: Array, usual: float) -> Iterator[Gaps]:
    """Yield the narrowest gaps, and wider ones for as long as those are less noisy."""
    local = turbulence(np.diff(x), usual)
    widths = [m for m in WINDOWS if WINDOWS_IN_A_SAMPLE * m <= len(x)]
    noise = np.inf
    for m in widths or [SHORTEST_WINDOW]:
        found = _gaps(x, time, m, usual, local)
        if found.deviation >= noise:
            return
        yield found
        noise = found.deviation


def _beyond_the_slope(gaps: Array, m: int) -> Array:
    """Return the gaps less what those a window before and after both share."""
    sign, missing = np.sign(gaps), np.full(m, np.nan)
    before, after = np.r_[missing, gaps][:-m], np.r_[gaps, missing][m:]
    shared = np.nan_to_num(np.fmin(sign * before, sign * after))
    return np.asarray(gaps - sign * np.clip(shared, 0, np.abs(gaps)))


def _leaps(x: Array, time: Array, rounding: float) -> tuple[list[Jump], int]:
    """Return every large gap, and how many more have too turbulent neighbours.

    Each round takes out those that were found, and looks again.
    """
    limit, found = max(JUMP_SIZE, float(jump_limit(FALSE_ALARMS, len(x)))), list[Jump]()
    for _ in range(ROUNDS):
        left = x - _path(found, len(x))
        steps = np.diff(left)
        usual, new, doubtful = usual_change(steps, rounding) + TINY, list[Jump](), 0
        for m, ratios, deviation in _at_each_width(left, time, usual):
            sizes = np.abs(ratios)
            for each in found:
                reach = 2 if m <= WINDOW else m
                sizes[max(each.row - reach, 0) : each.row + reach + 1] = 0
            for row in np.argsort(-sizes)[: np.count_nonzero(sizes > limit)].tolist():
                if not sizes[row]:
                    continue
                sizes[max(row - m, 0) : row + m + 1] = 0
                each = _dated(left, row, max(m, WINDOW), float(ratios[row]), usual)
                if m > WINDOW and not _is_sudden(each, left):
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
    start = max(row - m, 0)
    near = x[start : row + m]
    before, after = np.median(x[start:row]), np.median(x[row : row + m])
    costs = np.cumsum(np.abs(near - before) - np.abs(near - after))[:-1]
    likely = start + 1 + np.flatnonzero(costs <= costs.min() + 2 * usual)
    best = start + 1 + int(costs.argmin())
    # A move that takes a few dates has values between the two levels.
    side = np.sign(ratio)
    clear = np.minimum(side * (near - before), side * (after - near))
    between = start + np.flatnonzero(clear > PLAIN_MOVE * usual)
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
        drift = WINDOW * max(np.sign(jump.size) * side.mean(), 0)
        scale = deviation * np.sqrt(np.mean(side**2)) / usual
        ratios.append((abs(jump.size) - drift) / scale)
    return jump._replace(ratio=float(min(ratios)))


def _is_sudden(jump: Jump, x: Array) -> bool:
    """Whether most of a wide gap shows in the narrowest too, as no slope's does."""
    before, after = x[max(jump.row - WINDOW, 0) : jump.row], x[jump.row :][:WINDOW]
    return bool((after.mean() - before.mean()) / jump.size > SUDDEN)


def _is_abrupt(jump: Jump, steps: Array) -> bool:
    """Whether its own change dwarfs those on each side, but for a side's largest."""
    at, reach = jump.row - 1, WINDOW + 1
    if not reach <= at < len(steps) - reach:
        return False
    sides = np.sort(np.square([steps[at - reach : at], steps[at + 1 :][:reach]]))
    return bool(steps[at] ** 2 > ABRUPT**2 * sides[:, :-1].mean(axis=-1).max())


def _is_contained(jump: Jump, steps: Array, usual: float) -> bool:
    """Whether all is calm a little before and after a jump, and on two levels."""
    start, end = jump.row - 1 - WINDOW, jump.row + WINDOW + 1
    sides = steps[max(start - 2 * NEXT, 0) : max(start, 0)], steps[end:][: 2 * NEXT]
    if min(map(len, sides)) < 2 * NEXT:
        return False
    is_calm = (
        np.mean(np.square(sides), axis=-1).max() < (PLAINLY_TURBULENT * usual) ** 2
    )
    return bool(is_calm and steps[start:end].sum() / (jump.size + TINY) > 0.5)


def _measured(jumps: list[Jump], x: Array) -> list[Jump]:
    """Give each jump its size, from the values on the two levels that it joins."""
    levels = np.split(x, [each.row for each in jumps])
    measured = []
    for each, (a, b) in zip(jumps, pairwise(levels), strict=True):
        m = each.window
        measured.append(each._replace(size=float(np.median(b[:m]) - np.median(a[-m:]))))
    return measured


def _sorted_out(
    leaps: list[Jump], x: Array, rounding: float
) -> tuple[list[Jump], list[Jump], list[tuple[int, int]]]:
    """Return the jumps that last, the crashes, and the rows of any short bursts."""
    jumps, crashes, bursts, ended = list[Jump](), list[Jump](), [], 0
    median, usual = running_median(x), usual_change(np.diff(x), rounding)
    for number, each in enumerate(leaps):
        if each.row <= ended or (crashes and _is_recovery(each, crashes[-1])):
            continue
        later = leaps[number + 1 : number + 1 + WINDOW]
        if later and _leads_up_to(each, later[0], x):
            continue
        if jumps and each.row - jumps[-1].row < WINDOW and each.ratio < EXACT:
            jumps[-1] = _merged(jumps[-1], each)
            continue
        level = np.median(x[max(each.first - WINDOW, 0) : each.first])
        path = np.sign(each.size) * _aftermath(median, each, level)
        held = [k.row - each.row for k in later if k.row - each.row >= WINDOW]
        path = path[: min(held, default=None)]
        peak = int(np.argmax(path[:SHORTEST_WINDOW]))
        height = max(path[peak], abs(each.size))
        if path[peak] > 2 * PLAIN_MOVE * usual:
            # The median shaves the tip off a crash.
            height = max(height, abs(x[each.row] - level))
        is_back = height - path > RECOVERED * height
        if each.ratio < EXACT:
            is_back &= height - path > PLAIN_MOVE * usual
        is_back[: peak + 1] = False
        back = int(np.argmax(is_back))
        is_abrupt = back and path[back - 1] - path[back] > 0.8 * height
        if back < WINDOW and is_abrupt:
            bursts.append((each.row, ended := each.row + back))
        elif not back or (back >= WINDOW and _drops(path / height, back)):
            # It holds its new level for good, or until another jump ends it.
            jumps.append(each)
        elif back < WINDOW and np.median(path[back:]) > RECOVERED * height:
            # It overshot, and most of the move lasts.
            jumps.append(each)
            ended = each.row + back
        else:
            crashes.append(each)
            ended = each.row + back
    return jumps, crashes, bursts


def _aftermath(median: Array, leap: Jump, level: float) -> Array:
    """Return the path from a leap on, against the `level` before it and its drift.

    A recovery is part of the drift of the whole series, so that is measured without it.
    """
    path, end = median[leap.row :][:HEALING_TIME] - level, leap.row + HEALING_TIME
    parts = median[: leap.first], median[end:]
    gaps = np.concatenate([part[WINDOW:] - part[:-WINDOW] for part in parts])
    drift = np.median(gaps) / WINDOW if len(gaps) >= HEALING_TIME else 0.0
    return np.asarray(path - drift * np.arange(len(path)))


def _drops(shares: Array, back: int) -> bool:
    """Whether a move holds until about this date, and is then undone at once."""
    before, after = shares[back - WINDOW : back], shares[back:][:SHORTEST_WINDOW]
    return bool(np.median(before) > 0.75 and after.min() < 0.3)


def _leads_up_to(leap: Jump, following: Jump, x: Array) -> bool:
    """Whether a gap is only the run up to a far sharper move the other way."""
    own, next_one = (x[each.row] - x[each.row - 1] for each in (leap, following))
    return bool(following.row - leap.row < WINDOW and -next_one / (own + TINY) > 2)


def _is_recovery(leap: Jump, crash: Jump) -> bool:
    share, since = -leap.size / crash.size, (leap.row - crash.row) / HEALING_TIME
    return 0 < share < 1 if since <= 1 else 0 < share < 0.25 and since <= 3


def _merged(earlier: Jump, later: Jump) -> Jump:
    """Return one jump for two that are too close to part, at the clearer's date."""
    main = max(earlier, later, key=lambda each: each.ratio)
    size = earlier.size + later.size
    return main._replace(first=earlier.first, last=later.last, size=size)
