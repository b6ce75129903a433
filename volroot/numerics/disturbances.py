"""All that is plain in a plot of a series: its spikes, jumps and crashes."""

from __future__ import annotations

from dataclasses import dataclass

import numpy as np

from volroot.numerics.arrays import Array, difference, preceding
from volroot.numerics.gaps import largest_gap
from volroot.numerics.jumps import EXACT, Jump, exact_shifts, find_shifts, path_of
from volroot.numerics.recoveries import belongs_to, classify_shifts, sheer_crashes
from volroot.numerics.spikes import (
    ROUNDING,
    find_spikes,
    is_live,
    levelled,
    robust_deviation,
    running_median,
    standing_apart,
)
from volroot.numerics.terms import Terms
from volroot.numerics.tuning import JUMPS, SPIKES

# The full search measures the gaps' deviation without the largest, so a little lower.
CLEARLY_SMALLER = 0.85


@dataclass(frozen=True, eq=False)
class Disturbances:
    """What is plain in a plot: `spikes`, lasting `jumps` and temporary `crashes`.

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
        return self.count > JUMPS.many

    @property
    def is_exact(self) -> bool:
        """Whether the series is a step function, with no noise."""
        return any(each.ratio >= EXACT for each in self.jumps)

    @property
    def steps(self) -> Array:
        """The path (n,) of the jumps."""
        return path_of(self.jumps, len(self.repairs))


def find_disturbances(y: Array, terms: Terms, least: float = 0.0) -> Disturbances:
    """Return those beside the terms and any drift, with spikes of at `least` a size."""
    (x, rounding), time = levelled(y, terms), terms.elapsed
    if _is_calm(x, rounding):
        return Disturbances(np.zeros(len(x)))
    spacing = np.diff(time)
    sizes, median = find_spikes(x, spacing, rounding)
    smooth = np.where(sizes > SPIKES.size, median, x)
    shifts, doubtful = exact_shifts(smooth, rounding), 0
    if not shifts:
        shifts, doubtful = find_shifts(smooth, time, rounding)
    jumps, crashes, bursts = classify_shifts(shifts, smooth, rounding)
    for crash in sheer_crashes(x, rounding):
        jumps = [each for each in jumps if not belongs_to(each, crash)]
        crashes = [crash, *(each for each in crashes if not belongs_to(each, crash))]
    count = len(jumps)
    if len(shifts) + doubtful > JUMPS.many and not _levels_hold(smooth, jumps):
        count, ratios = len(shifts) + doubtful, np.array([k.ratio for k in shifts])
        clear = ratios[standing_apart(ratios, JUMPS.far_apart)].min(initial=np.inf)
        jumps, crashes = (
            [k for k in ks if k.ratio >= clear] for ks in (jumps, crashes)
        )
    if jumps:
        # Beside a jump, a reading has neighbours on two levels.
        x = x - path_of(jumps, len(x))
        sizes, median = find_spikes(x, spacing, rounding)
    spikes = np.zeros(len(x), dtype=bool)
    spikes[standing_apart(sizes)] = True
    spikes &= sizes > least
    replaced = np.where(spikes, median, x)
    for first, last in bursts:
        replaced[first:last] = np.median(preceding(replaced, first, JUMPS.window))
        spikes[first:last] = True
    for each in jumps:
        # The way from one level to the other is no spike, though it is evened out.
        spikes[each.first : each.last] = False
    if not jumps and np.ptp(replaced) <= 2 * rounding:
        return Disturbances(np.zeros(len(x)))
    rows = tuple(np.flatnonzero(spikes).tolist())
    return Disturbances(replaced - x, rows, tuple(jumps), tuple(sorted(crashes)), count)


def _is_calm(x: Array, rounding: float) -> bool:
    """Whether nothing comes near to being a spike or a jump: a quick screen."""
    steps = difference(x)
    sizes = np.abs(steps)
    if 2 * np.count_nonzero(sizes > rounding) <= len(x):
        return False
    usual = robust_deviation(steps)
    return bool(
        sizes.max() <= JUMPS.sheer * usual
        and np.abs(x - running_median(x)).max() <= SPIKES.size * usual
        and is_live(steps, rounding).all()
        and largest_gap(x, usual) < CLEARLY_SMALLER * JUMPS.size
    )


def _levels_hold(x: Array, jumps: list[Jump]) -> bool:
    """Whether the series keeps to a level between its jumps, and does not wander."""
    parts = np.split(x, [each.row for each in jumps])
    changes = np.concatenate([np.diff(part) for part in parts])
    spread = np.concatenate([part - np.median(part) for part in parts])
    limit = robust_deviation(changes) ** 2 / (2 * (1 - JUMPS.autocorrelation))
    return robust_deviation(spread) ** 2 <= limit + ROUNDING * np.ptp(x) ** 2
