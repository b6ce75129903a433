"""How far the level moves at each date, in local standard deviations.

The gap at a date is the median of the five values from it on, less that of the five
before.
"""

from __future__ import annotations

from collections.abc import Iterator
from statistics import median
from typing import NamedTuple

import numpy as np

from volroot.numerics.arrays import Array, median_of, windows_of
from volroot.numerics.spikes import is_live, robust_deviation, turbulence
from volroot.numerics.tuning import JUMPS


class Gaps(NamedTuple):
    """Each row's gap over `window` values, in the gaps' local `deviation`."""

    window: int
    ratios: Array
    deviation: float


def at_each_width(
    x: Array, time: Array, usual: float, rounding: float
) -> Iterator[Gaps]:
    """Yield the narrowest gaps, and wider ones for as long as those are less noisy."""
    steps = np.diff(x)
    local, live = turbulence(steps, usual), np.r_[True, is_live(steps, rounding)]
    noise = np.inf
    for m in _widths(len(x)):
        found = _gaps(x, time, m, usual, local, live)
        if found.deviation >= noise:
            return
        yield found
        noise = found.deviation


def largest_gap(x: Array, usual: float) -> float:
    """Return the largest gap of any width, in deviations, with no allowance made.

    Turbulence, holes and slopes can only make it smaller.
    """
    # Single precision is ample for a screen, and sorts twice as fast.
    x, ratios = ((x - x[0]) / usual).astype(np.float32), []
    for m in _widths(len(x)):
        gaps = _plain_gaps(x, m)[0].astype(np.float32, copy=False)
        gaps = gaps - median_of(gaps)
        ratios.append(np.abs(gaps).max() / robust_deviation(gaps, _floor(1.0, m)))
    return float(max(ratios))


def _widths(n: int) -> list[int]:
    windows = JUMPS.window, *JUMPS.wider_windows
    widths = [m for m in windows if JUMPS.windows_in_sample * m <= n]
    return widths or [JUMPS.shortest_window]


def _floor(usual: float, m: int) -> float:
    return JUMPS.least_deviation * usual / max(m, JUMPS.window) ** 0.5


def _plain_gaps(x: Array, m: int) -> tuple[Array, int]:
    """Return the gaps over m values, and how many rows at the start have none."""
    # Only the narrowest windows shrink at the ends, so that a jump may be recent.
    least = JUMPS.shortest_window if m <= JUMPS.window else m
    medians, short = median_of(windows_of(x, m)), range(least, m)
    if not short:
        return medians[m:] - medians[:-m], m
    first, last = ([median(y[:k].tolist()) for k in short] for y in (x, x[::-1]))
    before = np.concatenate([first, medians[:-least]])
    after = np.concatenate([medians[least:], last[::-1]])
    return after - before, least


def _gaps(
    x: Array, time: Array, m: int, usual: float, local: Array, live: Array
) -> Gaps:
    n, (gaps, least) = len(x), _plain_gaps(x, m)
    rows = np.arange(least, n - least + 1)
    gaps, deviation = _standardised(gaps, m, _floor(usual, m), local[rows], live[rows])
    # Across a hole, any drift and any shocks have had longer to add up.
    first, last = np.maximum(rows - m, 0), np.minimum(rows + m, n) - 1
    spans = (time[last] - time[first]) / (last - first)
    scale = deviation * local[rows] * np.maximum(2 * spans / median_of(spans) - 1, 1)
    return Gaps(m, np.pad(_beyond_the_slope(gaps, m) / scale, least)[:n], deviation)


def _standardised(
    gaps: Array, m: int, floor: float, local: Array, live: Array
) -> tuple[Array, float]:
    """Return the gaps less their median, and their deviation.

    Many jumps inflate both. So the dates around the suspects are left out, if what
    remains is then close to noise; in a persistent series that would only flatter.
    """
    live = live if live.sum() > m else np.ones(len(gaps), dtype=bool)
    calm, fits = live, []
    for _ in range(3):
        centred = gaps - median_of(gaps[calm])
        fits.append((centred, deviation := robust_deviation(centred[calm], floor)))
        is_large = np.abs(centred) > JUMPS.suspect * deviation * local
        suspects = np.convolve(is_large, np.ones(m | 1))[m // 2 :][: len(gaps)]
        calm = live & (suspects == 0)
        if not 0.5 < calm.sum() / live.sum() < 1:
            break
    return fits[-1] if deviation < JUMPS.nearly_noise * floor else fits[0]


def _beyond_the_slope(gaps: Array, m: int) -> Array:
    """Return the gaps less what those a window before and after both share."""
    sign, missing = np.sign(gaps), np.full(m, np.nan)
    before, after = np.r_[missing, gaps][:-m], np.r_[gaps, missing][m:]
    shared = np.nan_to_num(np.fmin(sign * before, sign * after))
    return np.asarray(gaps - sign * np.clip(shared, 0, np.abs(gaps)))
