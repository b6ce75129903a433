"""Sorting level shifts by what follows them.

A jump lasts. A crash, up or down, is a temporary change: the series returns gradually.
A burst is undone at once, and counts as a few spikes.
"""

from __future__ import annotations

import numpy as np

from volroot.numerics.arrays import TINY, Array, preceding
from volroot.numerics.jumps import EXACT, Jump
from volroot.numerics.spikes import running_median, usual_change
from volroot.numerics.tuning import JUMPS, SPIKES


def classify_shifts(
    shifts: list[Jump], x: Array, rounding: float
) -> tuple[list[Jump], list[Jump], list[tuple[int, int]]]:
    """Return the jumps that last, the crashes, and the rows of any short bursts."""
    jumps, crashes, bursts, ended = list[Jump](), list[Jump](), [], 0
    median, usual = running_median(x), usual_change(np.diff(x), rounding)
    for number, each in enumerate(shifts):
        if each.row <= ended or (crashes and _is_recovery(each, crashes[-1])):
            continue
        later = shifts[number + 1 : number + 1 + JUMPS.window]
        if later and _leads_up_to(each, later[0], x):
            continue
        if jumps and each.row - jumps[-1].row < JUMPS.window and each.ratio < EXACT:
            jumps[-1] = _merged(jumps[-1], each)
            continue
        level = np.median(preceding(x, each.first, JUMPS.window))
        path = np.sign(each.size) * _aftermath(median, each, level)
        ends = [k.row - each.row for k in later if k.row - each.row >= JUMPS.window]
        path = path[: min(ends, default=None)]
        peak = int(np.argmax(path[: JUMPS.shortest_window]))
        height = max(path[peak], abs(each.size))
        if path[peak] > 2 * JUMPS.large_move * usual:
            # The median shaves the tip off a crash.
            height = max(height, abs(x[each.row] - level))
        is_back = height - path > JUMPS.recovered * height
        if each.ratio < EXACT:
            is_back &= height - path > JUMPS.large_move * usual
        is_back[: peak + 1] = False
        back = int(np.argmax(is_back))
        is_abrupt = back and path[back - 1] - path[back] > JUMPS.undone_share * height
        if back < JUMPS.window and is_abrupt:
            bursts.append((each.row, ended := each.row + back))
        elif not back or (back >= JUMPS.window and _drops(path / height, back)):
            # It holds its new level for good, or until another jump ends it.
            jumps.append(each)
        elif back < JUMPS.window and np.median(path[back:]) > JUMPS.recovered * height:
            # It overshot, and most of the move lasts.
            jumps.append(each)
            ended = each.row + back
        else:
            crashes.append(each)
            ended = each.row + back
    return jumps, crashes, bursts


def sheer_crashes(x: Array, rounding: float) -> list[Jump]:
    """Return the crashes whose own recovery is so steep that it hides their gap."""
    steps, found = np.diff(x), list[Jump]()
    usual = usual_change(steps, rounding) + TINY
    for row in (np.flatnonzero(np.abs(steps) > JUMPS.sheer * usual) + 1).tolist():
        before, size = preceding(steps, row - 1, SPIKES.side), steps[row - 1]
        remaining = (x[row:][: JUMPS.recovery_time] - x[row - 1]) / size
        if min(len(before), len(remaining)) < JUMPS.window:
            continue
        ratio = abs(size) / max(np.sqrt(np.mean(before**2)), usual)
        fade = -np.diff(remaining).min()
        is_gradual = remaining[2] > JUMPS.least_kept and fade < JUMPS.steepest_fade
        returns = abs(np.median(remaining[-JUMPS.window :])) < JUMPS.recovered
        if ratio > JUMPS.sheer and is_gradual and returns:
            found.append(Jump(row, row, row, size, ratio, JUMPS.window))
    return found


def belongs_to(shift: Jump, crash: Jump) -> bool:
    """Whether a shift is this crash itself, or a part of the recovery from it."""
    is_later = shift.row > crash.row and _is_recovery(shift, crash)
    return is_later or abs(shift.row - crash.row) <= JUMPS.shortest_window


def _aftermath(median: Array, shift: Jump, level: float) -> Array:
    """Return the path from a shift on, against the `level` before it and its drift.

    A recovery is part of the drift of the whole series, so that is measured without it.
    """
    window, time = JUMPS.window, JUMPS.recovery_time
    path = median[shift.row : shift.row + time] - level
    parts = median[: shift.first], median[shift.row + time :]
    gaps = np.concatenate([part[window:] - part[:-window] for part in parts])
    drift = np.median(gaps) / window if len(gaps) >= time else 0.0
    return np.asarray(path - drift * np.arange(len(path)))


def _drops(remaining: Array, back: int) -> bool:
    """Whether a move holds until about this date, and is then undone at once."""
    before = preceding(remaining, back, JUMPS.window)
    after = remaining[back : back + JUMPS.shortest_window]
    upper, lower = JUMPS.ended_between
    return bool(np.median(before) > upper and after.min() < lower)


def _leads_up_to(shift: Jump, following: Jump, x: Array) -> bool:
    """Whether a gap is only the run up to a far sharper move the other way."""
    own, next_one = (x[each.row] - x[each.row - 1] for each in (shift, following))
    is_close = following.row - shift.row < JUMPS.window
    return bool(is_close and -next_one / (own + TINY) > 2)


def _is_recovery(shift: Jump, crash: Jump) -> bool:
    share, since = (
        -shift.size / crash.size,
        (shift.row - crash.row) / JUMPS.recovery_time,
    )
    largest = 1 if since <= 1 else JUMPS.late_share
    return 0 < share < largest and since <= JUMPS.late_spans


def _merged(earlier: Jump, later: Jump) -> Jump:
    """Return one jump for two that are too close to part, at the clearer's date."""
    main = max(earlier, later, key=lambda each: each.ratio)
    size = earlier.size + later.size
    return main._replace(first=earlier.first, last=later.last, size=size)
