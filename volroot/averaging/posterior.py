"""Draws from a posterior: a few of its points stand for all, with no randomness."""

from __future__ import annotations

import numpy as np

from volroot.numerics.arrays import Array

# The points among which the draws are shared, and the least share that is worth one.
POINTS, LEAST_SHARE = 24, 1e-4


def representatives(posterior: Array) -> tuple[Array, Array]:
    """Return a few places in a posterior (N,), and the share of draws that each gets.

    Neighbours together get close to their exact share, so order the posterior by what
    matters most to the draws.
    """
    positive = posterior + 1e-12
    (places,), (chances,) = systematic_sample(positive[None], POINTS)
    shares = positive[places] / chances
    return places[shares > LEAST_SHARE], shares[shares > LEAST_SHARE]


def systematic_sample(shares: Array, count: int) -> tuple[Array, Array]:
    """Return `count` places in each row, and the chance that each had to be taken.

    Chances are in proportion to the positive `shares` (B, N), but at most one.
    """
    size = shares.shape[-1]
    if size <= count:
        return np.broadcast_to(np.arange(size), shares.shape), np.ones(shares.shape)
    chances = np.minimum(shares * (1 / _certain_from(shares, count))[:, None], 1.0)
    places = np.searchsorted(chances.cumsum(), np.arange(len(shares) * count) + 0.5)
    return places.reshape(-1, count) % size, chances.take(places).reshape(-1, count)


def _certain_from(shares: Array, count: int) -> Array:
    """Return the share (B,) from which a place is taken for certain.

    With j places taken for certain, the other count - j go to the rest. That may make
    further ones certain, so it is repeated in the rows where it does.
    """
    limits, certain = shares.sum(axis=-1) / count, np.zeros(len(shares), int)
    rows = np.flatnonzero(shares.max(axis=-1) > limits)
    while len(rows):
        own = shares[rows]
        is_below = own < limits[rows, None]
        found = shares.shape[-1] - np.count_nonzero(is_below, axis=-1)
        goes_on = (found > certain[rows]) & (found < count)
        certain[rows], rows = found, rows[goes_on]
        limits[rows] = (own * is_below).sum(axis=-1)[goes_on] / (count - certain[rows])
    return np.asarray(limits)
