"""Bai and Perron's statistics for shifts in a mean, and their limits."""

from __future__ import annotations

import math
from itertools import pairwise

import numpy as np

from volroot.inference.asymptotic import PUBLISHED_SUP_F_TAIL, SUP_F_TAIL
from volroot.inference.distributions import FormulaDistribution
from volroot.numerics.arrays import TINY, Array, dot
from volroot.numerics.filters import autocovariances, cumulate

# Their points with 15% trimming: at 5% for k + 1 breaks against none, and at each of
# the levels for k + 1 against k.
PUBLISHED_TRIMMING, LEVELS = 0.15, (0.1, 0.05, 0.01)
AGAINST_NONE = (8.58, 7.22, 5.96, 4.99, 3.91)
AGAINST_ONE_FEWER = (
    (7.04, 8.58, 12.29),
    (8.51, 10.13, 13.89),
    (9.41, 11.14, 14.80),
    (10.04, 11.83, 15.28),
    (10.58, 12.25, 15.76),
)
SUPPORT = (1e-3, 99.0)


def partitions(y: Array, shortest: int, most: int) -> list[tuple[int, ...]]:
    """Return the dates of 0, 1, ... breaks that leave the least sum of squares."""
    n, sums = len(y), cumulate(y - y.mean())
    most = min(most, n // shortest - 1)
    # best[k, j] is the most that k breaks explain of the first j values.
    best, last = np.full((most + 1, n + 1), -np.inf), np.zeros((most + 1, n + 1), int)
    best[0, shortest:] = sums[shortest:] ** 2 / np.arange(shortest, n + 1)
    for j in [*range(2 * shortest, n - shortest + 1), n] if most else ():
        starts = np.arange(shortest, j - shortest + 1)
        totals = best[:-1, shortest : starts[-1] + 1] + (
            sums[j] - sums[starts]
        ) ** 2 / (j - starts)
        best[1:, j], last[1:, j] = totals.max(axis=-1), starts[totals.argmax(axis=-1)]
    found = []
    for count in range(most + 1):
        dates = [n]
        for k in range(count, 0, -1):
            dates.insert(0, int(last[k, dates[0]]))
        found.append(tuple(dates[:-1]))
    return found


def _first_order(u: Array, pairs: Array) -> Array:
    past = u[..., :-1] * pairs
    return (dot(past, u[..., 1:]) / (dot(past, past) + TINY))[..., None]


def _regime(y: Array, inside: Array) -> tuple[Array, Array]:
    """Return the mean of a regime, and its precision.

    The variance is Andrews', with the quadratic spectral kernel after an AR(1).
    """
    count = inside.sum(axis=-1, keepdims=True)
    mean = np.sum(y * inside, axis=-1, keepdims=True) / count
    u, pairs = (y - mean) * inside, inside[..., 1:] & inside[..., :-1]
    a = _first_order(u, pairs)
    v = (u[..., 1:] - a * u[..., :-1]) * pairs
    r = _first_order(v, pairs[..., 1:] & pairs[..., :-1])
    bandwidth = 1.3221 * (4 * r * r * (count - 1) / (1 - r) ** 4) ** 0.2
    x = 1.2 * np.pi * np.arange(1, v.shape[-1]) / (bandwidth + 1e-9)
    sums = v.shape[-1] * autocovariances(v)
    total = sums[..., 0] + 6 * dot((np.sin(x) / x - np.cos(x)) / x**2, sums[..., 1:])
    variance = total[..., None] / (count - 2) / (1 - a) ** 2
    return mean[..., 0], (count / np.maximum(variance, 1e-14 * y.var() + TINY))[..., 0]


def f_statistic(y: Array, dates: Array) -> Array:
    """Return the F statistic of series (..., n) for shifts at their dates (..., k)."""
    n, k = y.shape[-1], dates.shape[-1]
    regime = np.sum(np.arange(n) >= dates[..., None], axis=-2)
    means, weights = np.array([_regime(y, regime == j) for j in range(k + 1)]).swapaxes(
        0, 1
    )
    gaps = means - np.average(means, axis=0, weights=weights)
    return np.asarray((n - k - 1) / (n * k) * np.sum(weights * gaps**2, axis=0))


def one_more(y: Array, known: tuple[int, ...], shortest: int) -> Array:
    """Return the largest F statistic of the best further break in any regime."""
    found = [np.zeros(y.shape[:-1])]
    for first, last in pairwise((0, *known, y.shape[-1])):
        if (n := last - first) >= 2 * shortest:
            part = y[..., first:last] - y[..., first:last].mean(axis=-1, keepdims=True)
            dates = np.arange(shortest, n - shortest + 1)
            explained = cumulate(part)[..., dates] ** 2 / (dates * (n - dates))
            found.append(f_statistic(part, dates[explained.argmax(axis=-1)][..., None]))
    return np.max(found, axis=0)


def is_published(shortest: int, n: int) -> bool:
    return shortest in (
        math.floor(PUBLISHED_TRIMMING * n),
        math.ceil(PUBLISHED_TRIMMING * n),
    )


def limit(known: int, shortest: int, n: int) -> FormulaDistribution:
    """Return the limit of :func:`one_more`, through their points if we have them."""
    trimming = PUBLISHED_TRIMMING if is_published(shortest, n) else shortest / n
    plain = FormulaDistribution(
        SUP_F_TAIL, "upper", SUPPORT, (trimming, known + 1, 1.0)
    )
    if trimming != PUBLISHED_TRIMMING or known >= len(AGAINST_ONE_FEWER):
        return plain
    own = tuple(map(plain.critical_value, LEVELS))
    arguments = known + 1, AGAINST_ONE_FEWER[known], own
    return FormulaDistribution(PUBLISHED_SUP_F_TAIL, "upper", SUPPORT, arguments)
