"""Spikes, or additive outliers: readings that lie far from their neighbours."""

from __future__ import annotations

import numpy as np

from volroot.interface.options import remembered
from volroot.numerics.arrays import (
    TINY,
    Array,
    difference,
    flanks,
    median_of,
    windows_of,
)
from volroot.numerics.outliers import NORMAL_MEDIAN
from volroot.numerics.terms import Terms
from volroot.numerics.tuning import SPIKES

REWEIGHTINGS, ROUNDING = 7, 1e-13
# Changes within so many standard deviations would get nearly their full weight.
MILD_SIZE = 4.0


def spike_repairs(y: Array, terms: Terms, least: float = 0.0) -> Array:
    """Return what brings each spike of this size to the level of its neighbours."""
    x, rounding = levelled(y, terms)
    sizes, median = find_spikes(x, np.diff(terms.elapsed), rounding)
    repairs, rows = np.zeros(len(x)), standing_apart(sizes)
    # In a series that is flat but for them, they are all that there is to test.
    if np.ptp(median) > 2 * rounding:
        repairs[rows] = ((median - x) * (sizes > least))[rows]
    return repairs


def levelled(y: Array, terms: Terms) -> tuple[Array, float]:
    """Return a series less its terms and its drift, and the size of its rounding."""
    x, time = _less_terms(y, terms), terms.elapsed
    lag = min(SPIKES.drift_lag, len(y) // 6)
    drift = median_of((x[lag:] - x[:-lag]) / (time[lag:] - time[:-lag]))
    return x - drift * time, ROUNDING * float(np.abs(y).max())


def _less_terms(y: Array, terms: Terms) -> Array:
    """Take out all terms but a line, by a fit to the changes that no outlier moves."""
    if len(terms) == terms.has_constant + terms.spans(1):
        return y
    (rows, changes), steps = _beside_a_line(terms), difference(y)
    slopes = changes @ steps
    left = steps - slopes @ changes
    if np.abs(left).max() < MILD_SIZE * _median_deviation(left):
        return np.asarray(y - slopes @ rows)
    slopes, left = np.zeros(len(rows)), steps - median_of(steps)
    for count in range(1, REWEIGHTINGS + 1):
        # A huge spike has pulled the terms, so the limit falls to the noise slowly.
        largest = np.abs(left).max() * max(100.0**-count, ROUNDING)
        limit = max(SPIKES.trimmed_beyond * robust_deviation(left), largest) + TINY
        weights = np.maximum(np.maximum(np.abs(left) / limit, 1) ** -1.5, 1e-9)
        slopes += np.linalg.lstsq((changes * weights).T, left * weights, 1e-11)[0]
        left = steps - slopes @ changes
        if count >= 3 and limit > 10 * largest:
            break
    return np.asarray(y - slopes @ rows)


@remembered
def _beside_a_line(terms: Terms) -> tuple[Array, Array]:
    """Return the terms and a line, mixed to have orthonormal changes, and those."""
    rows = np.vstack([terms.basis, terms.elapsed / terms.elapsed[-1]])
    mixes, sizes, _ = np.linalg.svd(difference(rows), full_matrices=False)
    kept = sizes > 1e-11 * sizes[0]
    rows = (mixes[:, kept] / sizes[kept]).T @ rows
    return rows, difference(rows)


def running_median(x: Array) -> Array:
    """Return the median of five values, at the ends that of the first or last five."""
    return median_of(windows_of(x, 5)).take(np.arange(-2, len(x) - 2), mode="clip")


def _median_deviation(values: Array) -> float:
    """Return the standard deviation that the median size implies."""
    return float(median_of(np.abs(values))) / NORMAL_MEDIAN


def robust_deviation(values: Array, least: float = 0.0) -> float:
    """Return the root mean square of the values that are not far out."""
    limit = SPIKES.trimmed_beyond * max(_median_deviation(values), least)
    squares = values[np.abs(values) <= limit] ** 2
    return max(float(np.sqrt(squares.sum() / len(squares))), least)


def is_live(steps: Array, rounding: float) -> Array:
    """Return which changes lie outside any flat stretch, such as a peg."""
    turns, side = np.abs(difference(steps)), SPIKES.side
    blocks = np.sort(turns[: len(turns) // side * side].reshape(-1, side))
    # A low rank in each block, so that spikes do not make all the rest look flat.
    lows, ranks = np.sort(blocks[:, side // 4]), np.arange(len(blocks))
    lively = np.interp(0.9 * ranks[-1], ranks, lows) if len(blocks) else 0.0
    starts = np.flatnonzero(turns > 4 * rounding + SPIKES.flat_share * lively) + 1
    lengths = difference(np.concatenate([[0], starts, [len(steps)]]))
    live = np.repeat(lengths < side, lengths)
    return live if live.sum() >= 2 * side else np.ones(len(steps), dtype=bool)


def usual_change(steps: Array, rounding: float) -> float:
    """Return the standard deviation of the changes, even if many of them are zero."""
    live = is_live(steps, rounding)
    samples = [steps] if live.all() else [steps, steps[live]]
    return max(_deviation_of_moves(each, rounding) for each in samples)


def _deviation_of_moves(steps: Array, rounding: float) -> float:
    moves = np.abs(steps[np.abs(steps) > rounding])
    if 2 * len(moves) > len(steps):
        return robust_deviation(steps)
    if len(moves) < SPIKES.fewest_moves:
        return rounding
    return robust_deviation(moves)


def turbulence(steps: Array, usual: float) -> Array:
    """Return by how much the changes before or after each row exceed the usual (n,).

    Each side leaves out the changes next to the row, and its own largest.
    """
    side, reach = SPIKES.side, SPIKES.side + SPIKES.left_out
    padded = np.zeros((2, len(steps) + 2 * reach + 2))
    inner = padded[:, reach + 1 : -reach - 1]
    inner[0], inner[1] = (steps / usual) ** 2, 1
    windows, counts = windows_of(padded[0], side), windows_of(padded[1], side).sum(-1)
    # Without their largest, k normal squares sum to about k - 1 - ln k.
    expected = np.maximum(counts - 1 - np.log(np.maximum(counts, 1)), 1)
    local = np.sqrt(np.sort(windows, axis=-1)[:, :-1].sum(axis=-1) / expected)
    n = len(steps) + 1
    larger = np.maximum(local[:n], local[reach + SPIKES.left_out + 1 :][:n])
    return np.maximum(larger / SPIKES.local_allowance, 1.0)


def turbulent_sides(steps: Array, first: int, last: int, usual: float) -> list[Array]:
    """Return the changes just before or after `first` to `last`, if they are large."""
    sides = flanks(steps, first, last + 1, SPIKES.adjacent)
    limit = (SPIKES.turbulent * usual) ** 2
    return [side for side in sides if len(side) and np.mean(side**2) > limit]


def find_spikes(x: Array, spacing: Array, rounding: float) -> tuple[Array, Array]:
    """Return the size of each reading as a spike, or zero, and the running median.

    `x` has no drift, and `spacing` is the time that each of its changes takes.
    """
    sizes, median = _layer_by_layer(x, spacing, rounding)
    if not (codes := _codes(x, sizes > SPIKES.gross_size)).any():
        return sizes, median
    rows, largest = np.arange(len(x)), sizes.max()
    x = np.interp(rows, rows[~codes], x[~codes])
    sizes, median = _layer_by_layer(x, spacing, rounding)
    return np.where(codes, largest, sizes), np.where(codes, x, median)


def _layer_by_layer(x: Array, spacing: Array, rounding: float) -> tuple[Array, Array]:
    sizes, median = _among_calm_neighbours(x, spacing, rounding)
    for _ in range(SPIKES.passes):
        masked = _masked_sizes(x, median, spacing, rounding)
        if not (masked > sizes).any():
            break
        sizes, x = np.maximum(sizes, masked), np.where(masked > 0, median, x)
        later, median = _among_calm_neighbours(x, spacing, rounding)
        sizes = np.maximum(sizes, later)
    return sizes, median


def _codes(x: Array, is_spike: Array) -> Array:
    """Return all readings near a far value that most spikes share, as -999 for none.

    Several of them close together would outvote a running median.
    """
    if is_spike.sum() >= SPIKES.fewest_codes:
        code, centre = np.median(x[is_spike]), np.median(x)
        is_code = np.abs(x - code) < abs(code - centre) / 10
        rest = np.abs(x[~is_code] - centre)
        if is_code[is_spike].mean() > 0.5 and 2 * rest.max() < abs(code - centre):
            return np.asarray(is_code)
    return np.zeros(len(x), dtype=bool)


def _masked_sizes(x: Array, median: Array, spacing: Array, rounding: float) -> Array:
    """Return the sizes of readings so far out that others like them are no excuse.

    Such readings would pass for each other's turbulence. A median of the nearby changes
    is blind to them, but rough, so the sizes are marked down.
    """
    steps, sizes = np.diff(x), np.zeros(len(x))
    usual, away = usual_change(steps, rounding) + TINY, np.abs(x - median)
    for run in _runs(away > SPIKES.masked_factor * SPIKES.size * usual):
        first, last = max(run[0] - 1, 0), run[-1]
        sides = flanks(steps, first, last + 1, 2 * SPIKES.side)
        near = [_median_deviation(k) for k in sides if len(k) >= SPIKES.side // 2]
        span = max(spacing[first : last + 1].min(), 1)
        scale = SPIKES.masked_factor * max([usual, *near]) * np.sqrt(span)
        # In a burst of turbulence the running median swings too.
        around = median[max(first - SPIKES.adjacent, 0) : last + SPIKES.adjacent + 2]
        scale = max(scale, np.ptp(around))
        if _leaves_and_returns(x, run, scale):
            sizes[run] = away[run] / scale
    return np.where(sizes > SPIKES.size, sizes, 0.0)


def _among_calm_neighbours(
    x: Array, spacing: Array, rounding: float
) -> tuple[Array, Array]:
    steps, median = np.diff(x), running_median(x)
    usual = usual_change(steps, rounding) + TINY
    alone = np.sqrt(np.minimum(np.r_[np.inf, spacing], np.r_[spacing, np.inf]))
    scale = usual * turbulence(steps, usual) * np.maximum(alone, 1)
    sizes = np.abs(x - median) / scale
    for run in _runs(sizes > SPIKES.size):
        if not _leaves_and_returns(x, run, float(scale[run[0]])):
            sizes[run] = 0.0
        for side in turbulent_sides(steps, max(run[0] - 1, 0), run[-1], usual):
            # The median, because another spike may be among them.
            near = _median_deviation(side) + TINY
            sizes[run] = np.minimum(sizes[run], np.abs(x - median)[run] / near)
    return sizes, median


def _runs(mask: Array) -> list[Array]:
    rows = np.flatnonzero(mask)
    return np.split(rows, np.flatnonzero(np.diff(rows) > 1) + 1) if len(rows) else []


def _leaves_and_returns(x: Array, run: Array, scale: float) -> bool:
    """Whether the readings leap from their neighbours, as no curve or crash does."""
    first, last = run[0], run[-1]
    if first > 0 and last < len(x) - 1:
        before, after = x[first - 1], x[last + 1]
        height = np.abs(x[run] - (before + after) / 2).max()
        return bool(abs(after - before) < height / SPIKES.height_to_shift)
    edge = x[last : last + 3] if first == 0 else x[max(first - 2, 0) : first + 1][::-1]
    leap, *earlier = np.abs(np.diff(edge))
    return bool(leap > SPIKES.size * max([scale, *earlier]) / SPIKES.apart)


def standing_apart(sizes: Array, factor: float | None = None) -> Array:
    """Return the places of the large sizes that a clear gap parts from all others."""
    order = np.argsort(-sizes)
    ranked, factor = sizes[order], factor or SPIKES.apart
    gaps = (ranked[:-1] > SPIKES.size) & (ranked[:-1] > factor * ranked[1:])
    return np.sort(order[: np.flatnonzero(gaps)[-1] + 1 if gaps.any() else 0])
