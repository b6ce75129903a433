"""Outliers among the changes of a series, and the episodes that they open.

Everything here depends on sizes alone. That keeps the sign bootstrap exact for
symmetric shocks, although the dates of an episode share one sign.
"""

from __future__ import annotations

import math
from typing import NamedTuple

import numpy as np

from volroot.numerics.arrays import TINY, Array
from volroot.numerics.smoothing import fill_flat_stretches

# The median size of a standard normal value.
NORMAL_MEDIAN = 0.6745
# An outlier is five standard deviations, as the median of 25 sizes measures them.
OUTLIER_SIZE, WINDOW = 5.0, 25
# An outlier of z standard deviations takes 15 ln(z / 4) dates to heal, and at least 3.
HEALING, HEALED_SIZE, SHORTEST_SPAN = 15, 4.0, 3
# A calm spell must not make a giant of an ordinary outlier.
CALMEST_SHARE = 1 / 3
FEWEST_EARLIER = 5
HUBER_LIMIT, MOST_REWEIGHTINGS, SETTLED = 1.5, 20, 0.9


class Episode(NamedTuple):
    """The `first` and `last` of the changes that share a sign, and its main outlier."""

    first: int
    last: int
    outlier: int
    size: float


def _sizes(steps: Array) -> Array:
    # A held rate has a median of zero, and every move would be an outlier.
    return np.sqrt(fill_flat_stretches(steps**2))


def _joint_sizes(steps: Array) -> Array:
    """Return each date's distance from zero, for the changes (p, T) of a system.

    The covariance gives outliers less weight. The distances do not change when the
    series are replaced by combinations of them.
    """
    weights, limit = (
        np.ones(steps.shape[-1]),
        (HUBER_LIMIT + math.sqrt(len(steps))) ** 2,
    )
    steps = steps / (np.abs(steps).max(axis=-1, keepdims=True) + TINY)
    for _ in range(MOST_REWEIGHTINGS):
        covariance = (steps * weights) @ steps.T / weights.sum()
        squares = np.sum(steps * np.linalg.lstsq(covariance, steps, None)[0], axis=0)
        before, weights = weights, limit / np.maximum(squares, limit)
        if np.min(weights / before) > SETTLED:
            break
    return np.sqrt(np.abs(squares))


def _usual_size(width: int) -> float:
    """Return about the median distance of so many standard normal values from zero."""
    return math.sqrt(width - 1 + NORMAL_MEDIAN**2)


def find_outliers(steps: Array, width: int = 1) -> Array:
    """Return which changes of one series, or distances of several, are outliers."""
    around = np.pad(_sizes(steps), WINDOW // 2, "reflect")
    limit = np.abs(steps) * _usual_size(width) / (OUTLIER_SIZE - 1 + math.sqrt(width))
    smaller = np.zeros(len(steps), dtype=np.int8)
    for shift in range(WINDOW):
        smaller += around[shift : shift + len(steps)] < limit
    return smaller > WINDOW // 2


def outlier_sizes(steps: Array) -> tuple[Array, Array]:
    """Return the outliers' places, and their sizes in earlier standard deviations."""
    width = 1
    if steps.ndim == 2:
        width, steps = len(steps), _joint_sizes(steps)
    places = np.flatnonzero(find_outliers(steps, width))
    if not len(places):
        return places, np.zeros(0)
    sizes = _sizes(steps)
    whole = np.median(sizes)
    earlier = [
        np.median(sizes[max(t - WINDOW, 0) : t]) if t >= FEWEST_EARLIER else whole
        for t in places
    ]
    usual = np.maximum(earlier, CALMEST_SHARE * whole) / _usual_size(width)
    return places, np.abs(steps[places]) / (usual + TINY)


def multiplier_dates(steps: Array, echo: int = 0) -> Array | None:
    """Return the date whose multiplier each date takes, or None if each has its own.

    The dates after an outlier share its multiplier, so a dip that heals in the data
    heals in the draws. `steps` is one series (T,), or several (p, T) that share their
    multipliers. An outlier that recurs `echo` dates later takes that much longer.
    """
    places, sizes = outlier_sizes(steps)
    if not len(places):
        return None
    follows = np.zeros(steps.shape[-1], dtype=bool)
    spans = np.maximum(HEALING * np.log(sizes / HEALED_SIZE), SHORTEST_SPAN)
    for place, span in zip(places, spans.astype(int) + echo, strict=True):
        follows[place + 1 : place + 1 + span] = True
    return np.maximum.accumulate(np.where(follows, 0, np.arange(len(follows))))


def find_episodes(steps: Array) -> list[Episode]:
    """Return the episodes of one series, in time order."""
    places, sizes = outlier_sizes(steps)
    dates = multiplier_dates(steps)
    dates = np.arange(len(steps)) if dates is None else dates
    episodes = []
    for first in np.unique(dates[places]):
        own = np.flatnonzero(dates[places] == first)
        # The return from a spike may be a little larger than the spike.
        moves = np.abs(steps[places[own]])
        main = own[np.argmax(moves >= moves.max() / 2)]
        last = int(np.searchsorted(dates, first, "right")) - 1
        size = float(np.copysign(sizes[main], steps[places[main]]))
        episodes.append(Episode(int(first), last, int(places[main]), size))
    return episodes
