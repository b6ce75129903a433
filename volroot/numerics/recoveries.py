"""Whether a leap lasts, heals like a crash, or is undone at once."""

from __future__ import annotations

import numpy as np

from volroot.numerics.arrays import TINY, Array
from volroot.numerics.jumps import EXACT, Jump
from volroot.numerics.spikes import running_median, usual_change
from volroot.numerics.tuning import JUMPS, SPIKES


def sorted_out(
    leaps: list[Jump], x: Array, rounding: float
) -> tuple[list[Jump], list[Jump], list[tuple[int, int]]]:
    """Return the jumps that last, the crashes, and the rows of any short bursts."""
    jumps, crashes, bursts, ended = list[Jump](), list[Jump](), [], 0
    median, usual = running_median(x), usual_change(np.diff(x), rounding)
    for number, each in enumerate(leaps):
        if each.row <= ended or (crashes and _is_recovery(each, crashes[-1])):
            continue
        later = leaps[number + 1 : number + 1 + JUMPS.window]
        if later and _leads_up_to(each, later[0], x):
            continue
        if jumps and each.row - jumps[-1].row < JUMPS.window and each.ratio < EXACT:
            jumps[-1] = _merged(jumps[-1], each)
            continue
        level = np.median(x[max(each.first - JUMPS.window, 0) : each.first])
        path = np.sign(each.size) * _aftermath(median, each, level)
        held = [k.row - each.row for k in later if k.row - each.row >= JUMPS.window]
        path = path[: min(held, default=None)]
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
        before, size = steps[max(row - 1 - SPIKES.side, 0) : row - 1], steps[row - 1]
        shares = (x[row:][: JUMPS.recovery_time] - x[row - 1]) / size
        if min(len(before), len(shares)) < JUMPS.window:
            continue
        ratio = abs(size) / max(np.sqrt(np.mean(before**2)), usual)
        is_gradual = (
            shares[2] > JUMPS.least_kept
            and np.diff(shares).min() > -JUMPS.steepest_fade
        )
        heals = abs(np.median(shares[-JUMPS.window :])) < JUMPS.recovered
        if ratio > JUMPS.sheer and is_gradual and heals:
            found.append(Jump(row, row, row, size, ratio, JUMPS.window))
    return found


def belongs_to(leap: Jump, crash: Jump) -> bool:
    """Whether a leap is this crash itself, or a part of the recovery from it."""
    is_later = leap.row > crash.row and _is_recovery(leap, crash)
    return is_later or abs(leap.row - crash.row) <= JUMPS.shortest_window


def _aftermath(median: Array, leap: Jump, level: float) -> Array:
    """Return the path from a leap on, against the `level` before it and its drift.

    A recovery is part of the drift of the whole series, so that is measured without it.
    """
    path, end = (
        median[leap.row :][: JUMPS.recovery_time] - level,
        leap.row + JUMPS.recovery_time,
    )
    parts = median[: leap.first], median[end:]
    gaps = np.concatenate(
        [part[JUMPS.window :] - part[: -JUMPS.window] for part in parts]
    )
    drift = np.median(gaps) / JUMPS.window if len(gaps) >= JUMPS.recovery_time else 0.0
    return np.asarray(path - drift * np.arange(len(path)))


def _drops(shares: Array, back: int) -> bool:
    """Whether a move holds until about this date, and is then undone at once."""
    before, after = (
        shares[back - JUMPS.window : back],
        shares[back:][: JUMPS.shortest_window],
    )
    upper, lower = JUMPS.ended_between
    return bool(np.median(before) > upper and after.min() < lower)


def _leads_up_to(leap: Jump, following: Jump, x: Array) -> bool:
    """Whether a gap is only the run up to a far sharper move the other way."""
    own, next_one = (x[each.row] - x[each.row - 1] for each in (leap, following))
    return bool(
        following.row - leap.row < JUMPS.window and -next_one / (own + TINY) > 2
    )


def _is_recovery(leap: Jump, crash: Jump) -> bool:
    share, since = -leap.size / crash.size, (leap.row - crash.row) / JUMPS.recovery_time
    return (
        0 < share < (1 if since <= 1 else JUMPS.late_share)
        and since <= JUMPS.late_spans
    )


def _merged(earlier: Jump, later: Jump) -> Jump:
    """Return one jump for two that are too close to part, at the clearer's date."""
    main = max(earlier, later, key=lambda each: each.ratio)
    size = earlier.size + later.size
    return main._replace(first=earlier.first, last=later.last, size=size)
