"""Readings that lie far from their neighbours, found without a model."""

from __future__ import annotations

import numpy as np
from numpy.lib.stride_tricks import sliding_window_view

from volroot.numerics.arrays import TINY, Array
from volroot.numerics.outliers import NORMAL_MEDIAN
from volroot.numerics.terms import Terms
from volroot.numerics.tuning import SPIKES

REWEIGHTINGS, ROUNDING = 7, 1e-13


def spike_rows(y: Array, terms: Terms, least: float = 0.0) -> tuple[int, ...]:
    """Return the rows of the spikes in a series, beside its terms."""
    return tuple(np.flatnonzero(spike_repairs(y, terms, least)).tolist())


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
    x, time, lag = (
        _less_terms(y, terms),
        terms.elapsed,
        min(SPIKES.drift_lag, len(y) // 6),
    )
    drift = np.median((x[lag:] - x[:-lag]) / (time[lag:] - time[:-lag]))
    return x - drift * time, ROUNDING * float(np.abs(y).max())


def _less_terms(y: Array, terms: Terms) -> Array:
    """Take out all terms but a line, by a fit to the changes that no outlier moves."""
    if len(terms) == terms.has_constant + terms.spans(1):
        return y
    rows = np.vstack([terms.basis, terms.elapsed / terms.elapsed[-1]])
    changes, steps = np.diff(rows), np.diff(y)
    slopes, left = np.zeros(len(rows)), steps - np.median(steps)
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


def running_median(x: Array) -> Array:
    """Return the median of five values, at the ends that of the first or last five."""
    return np.pad(np.median(sliding_window_view(x, 5), axis=-1), 2, "edge")


def robust_deviation(values: Array, least: float = 0.0) -> float:
    """Return the root mean square of the values that are not far out."""
    sizes = np.abs(values)
    rough = max(float(np.median(sizes)) / NORMAL_MEDIAN, least)
    return max(
        float(np.sqrt(np.mean(sizes[sizes <= SPIKES.trimmed_beyond * rough] ** 2))),
        least,
    )


def is_live(steps: Array, rounding: float) -> Array:
    """Return which changes lie outside any stretch that is held, such as a peg."""
    turns = np.abs(np.diff(steps))
    blocks = np.sort(
        turns[: len(turns) // SPIKES.side * SPIKES.side].reshape(-1, SPIKES.side)
    )
    # A low rank in each block, so that spikes do not make all the rest look held.
    lively = np.quantile(blocks[:, SPIKES.side // 4], 0.9) if len(blocks) else 0.0
    starts = np.flatnonzero(turns > 4 * rounding + SPIKES.flat_share * lively) + 1
    lengths = np.diff(np.r_[0, starts, len(steps)])
    live = np.repeat(lengths < SPIKES.side, lengths)
    return live if live.sum() >= 2 * SPIKES.side else np.ones(len(steps), dtype=bool)


def usual_change(steps: Array, rounding: float) -> float:
    """Return the standard deviation of the changes, even if many of them are zero."""
    live = is_live(steps, rounding)
    usual = _deviation_of_moves(steps, rounding)
    return (
        usual if live.all() else max(usual, _deviation_of_moves(steps[live], rounding))
    )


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
    reach = SPIKES.side + SPIKES.left_out
    windows = sliding_window_view(np.pad((steps / usual) ** 2, reach + 1), SPIKES.side)
    counts = sliding_window_view(
        np.pad(np.ones(len(steps)), reach + 1), SPIKES.side
    ).sum(-1)
    # Without their largest, k normal squares sum to about k - 1 - ln k.
    expected = np.maximum(counts - 1 - np.log(np.maximum(counts, 1)), 1)
    local = np.sqrt(np.sort(windows, axis=-1)[:, :-1].sum(axis=-1) / expected)
    n = len(steps) + 1
    before, after = local[:n], local[reach + SPIKES.left_out + 1 :][:n]
    return np.asarray(
        np.maximum(np.maximum(before, after) / SPIKES.local_allowance, 1.0)
    )


def turbulent_sides(steps: Array, first: int, last: int, usual: float) -> list[Array]:
    """Return the changes just before or after `first` to `last`, if they are large."""
    sides = (
        steps[max(first - SPIKES.adjacent, 0) : first],
        steps[last + 1 :][: SPIKES.adjacent],
    )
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
        gross = _gross_sizes(x, median, spacing, rounding)
        if not (gross > sizes).any():
            break
        sizes, x = np.maximum(sizes, gross), np.where(gross > 0, median, x)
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


def _gross_sizes(x: Array, median: Array, spacing: Array, rounding: float) -> Array:
    """Return the sizes of readings so far out that others like them are no excuse.

    Such readings would pass for each other's turbulence. A median of the nearby changes
    is blind to them, but rough, so the sizes are marked down.
    """
    steps, sizes = np.diff(x), np.zeros(len(x))
    usual, away = usual_change(steps, rounding) + TINY, np.abs(x - median)
    for run in runs(away > SPIKES.masked_factor * SPIKES.size * usual):
        first, last = max(run[0] - 1, 0), run[-1]
        sides = (
            steps[max(first - 2 * SPIKES.side, 0) : first],
            steps[last + 1 :][: 2 * SPIKES.side],
        )
        near = [
            np.median(np.abs(side)) / NORMAL_MEDIAN
            for side in sides
            if len(side) >= SPIKES.side // 2
        ]
        scale = (
            SPIKES.masked_factor
            * max([usual, *near])
            * np.sqrt(max(spacing[first : last + 1].min(), 1))
        )
        # In a burst of turbulence the running median swings too.
        scale = max(
            scale,
            np.ptp(
                median[max(first - SPIKES.adjacent, 0) : last + SPIKES.adjacent + 2]
            ),
        )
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
    for run in runs(sizes > SPIKES.size):
        if not _leaves_and_returns(x, run, float(scale[run[0]])):
            sizes[run] = 0.0
        for side in turbulent_sides(steps, max(run[0] - 1, 0), run[-1], usual):
            # The median, because another spike may be among them.
            near = np.median(np.abs(side)) / NORMAL_MEDIAN + TINY
            sizes[run] = np.minimum(sizes[run], np.abs(x - median)[run] / near)
    return sizes, median


def runs(mask: Array) -> list[Array]:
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
