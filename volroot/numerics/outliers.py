"""Outliers among the changes of a series, and the episodes that they open.

Everything here depends on sizes alone. That keeps the sign bootstrap exact for
symmetric shocks, although the dates of an episode share one sign.
"""

from __future__ import annotations

import math
from typing import NamedTuple

import numpy as np

from volroot.numerics.arrays import TINY, Array, median_of, preceding
from volroot.numerics.smoothing import fill_flat_stretches
from volroot.numerics.tuning import SCREENING

# The median size of a standard normal value, and the size that a tenth exceed.
NORMAL_MEDIAN, NORMAL_DECILE = 0.6745, 1.645
MOST_REWEIGHTINGS, SETTLED = 20, 0.9


class Episode(NamedTuple):
    """The `first` and `last` of the changes that share a sign, and its main outlier.

    The `size` of that is in standard deviations of the changes before it.
    """

    first: int
    last: int
    outlier: int
    size: float


def _sizes(steps: Array) -> Array:
    # A pegged rate has a median of zero, and every move would be an outlier.
    return np.sqrt(fill_flat_stretches(steps**2))


def _joint_sizes(steps: Array) -> Array:
    """Return each date's distance from zero, for the changes (p, T) of a system.

    The covariance gives outliers less weight. The distances do not change when the
    series are replaced by combinations of them.
    """
    weights = np.ones(steps.shape[-1])
    limit = (SCREENING.huber_limit + math.sqrt(len(steps))) ** 2
    steps = steps / (np.abs(steps).max(axis=-1, keepdims=True) + TINY)
    for _ in range(MOST_REWEIGHTINGS):
        covariance = (steps * weights) @ steps.T / weights.sum()
        squares = np.sum(steps * np.linalg.lstsq(covariance, steps, None)[0], axis=0)
        before, weights = weights, limit / np.maximum(squares, limit)
        if np.min(weights / before) > SETTLED:
            break
    return np.sqrt(np.abs(squares))


def _usual_size(width: int, of_one: float = NORMAL_MEDIAN) -> float:
    """Return about the same quantile of the distance of so many normal values."""
    return math.sqrt(width - 1 + of_one**2)


def find_outliers(steps: Array, width: int = 1) -> Array:
    """Return which changes of one series, or distances of several, are outliers."""
    around = np.pad(_sizes(steps), SCREENING.outlier_window // 2, "reflect")
    least = SCREENING.outlier_size - 1 + math.sqrt(width)
    limit = np.abs(steps) * _usual_size(width) / least
    smaller = np.zeros(len(steps), dtype=np.int8)
    for shift in range(SCREENING.outlier_window):
        smaller += around[shift : shift + len(steps)] < limit
    return smaller > SCREENING.outlier_window // 2


def _earlier_deviations(sizes: Array, places: Array, window: int, width: int) -> Array:
    """Return the standard deviation of so many changes before each place."""
    whole, fewest = median_of(sizes), SCREENING.fewest_earlier
    earlier = [
        median_of(preceding(sizes, t, window)) if t >= fewest else whole for t in places
    ]
    floor = SCREENING.calmest_share * whole
    return np.maximum(earlier, floor) / _usual_size(width) + TINY


def _spans(steps: Array, places: Array, width: int) -> Array:
    """Return how many dates each outlier takes to die out.

    One that volatility has built up to, or of a size that often recurs, is no crash but
    turbulence, whose dates each hold evidence of their own.
    """
    sizes = _sizes(steps)
    usual, latest = (
        _earlier_deviations(sizes, places, window, width)
        for window in (SCREENING.outlier_window, SCREENING.fewest_earlier)
    )
    turbulent = np.quantile(sizes, 0.9) / _usual_size(width, NORMAL_DECILE)
    z = np.abs(steps[places]) / np.maximum(np.maximum(usual, latest), turbulent)
    spans = SCREENING.span_factor * np.log(z / SCREENING.outlier_size)
    return np.maximum(spans, SCREENING.shortest_span).astype(int)


def multiplier_dates(steps: Array, echo: int = 0) -> Array | None:
    """Return the date whose multiplier each date takes, or None if each has its own.

    The dates after an outlier share its multiplier, so a temporary change in the data
    is temporary in the draws. `steps` is one series (T,), or several (p, T) that share
    their multipliers. An outlier that recurs `echo` dates later takes that much longer.
    """
    width = 1
    if steps.ndim == 2:
        width, steps = len(steps), _joint_sizes(steps)
    places = np.flatnonzero(find_outliers(steps, width))
    if not len(places):
        return None
    follows = np.zeros(len(steps), dtype=bool)
    for place, span in zip(places, _spans(steps, places, width) + echo, strict=True):
        follows[place + 1 : place + 1 + span] = True
    return np.maximum.accumulate(np.where(follows, 0, np.arange(len(follows))))


def find_episodes(steps: Array) -> list[Episode]:
    """Return the episodes of one series, in time order."""
    if (dates := multiplier_dates(steps)) is None:
        return []
    places = np.flatnonzero(find_outliers(steps))
    usual = _earlier_deviations(_sizes(steps), places, SCREENING.outlier_window, 1)
    sizes = steps[places] / usual
    episodes = []
    for first in np.unique(dates[places]):
        own = np.flatnonzero(dates[places] == first)
        # The return from a spike may be a little larger than the spike.
        moves = np.abs(steps[places[own]])
        main = own[np.argmax(moves >= moves.max() / 2)]
        last = int(np.searchsorted(dates, first, "right")) - 1
        size = float(sizes[main])
        episodes.append(Episode(int(first), last, int(places[main]), size))
    return episodes


def outlier_sizes(steps: Array) -> Array:
    """Return the size of each outlier among changes (..., T), and 1 for the others.

    A size is in the standard deviations that the median of the whole sample implies.
    """
    steps = steps - np.median(steps, axis=-1, keepdims=True)
    usual = np.median(_sizes(steps), axis=-1, keepdims=True) / NORMAL_MEDIAN
    z = np.abs(steps) / (usual + TINY)
    return np.where(z > SCREENING.outlier_size, z, 1.0)
