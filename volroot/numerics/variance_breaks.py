"""Abrupt shifts in variance."""

from __future__ import annotations

import math
from functools import cache
from itertools import pairwise

import numpy as np

from volroot.numerics.arrays import Array
from volroot.numerics.filters import tail_sums
from volroot.numerics.tuning import WEIGHTING


def best_break(squares: Array, shortest: int) -> tuple[int, float]:
    """Return the count of dates before the likeliest break, and its deviance gain."""
    length = len(squares)
    counts = np.arange(shortest, length - shortest + 1)
    if len(counts) == 0:
        return 0, 0.0
    before = np.cumsum(squares)[counts - 1] / counts
    after = tail_sums(squares)[counts] / (length - counts)
    deviance = counts * np.log(before) + (length - counts) * np.log(after)
    best = int(np.argmin(deviance))
    return int(counts[best]), length * math.log(squares.mean()) - deviance[best]


def step_variance(squares: Array, shortest: int | None = None) -> tuple[Array, float]:
    """Split one series while BIC improves; return its steps and their cost."""
    shortest = shortest or WEIGHTING.shortest_regime
    squares = squares + 1e-10 * squares.mean()
    edges, cost = [0, len(squares)], WEIGHTING.break_cost * math.log(len(squares))
    best_between = cache(lambda a, b: best_break(squares[a:b], shortest))
    for _ in range(WEIGHTING.most_breaks):
        splits = {a: best_between(a, b) for a, b in pairwise(edges)}
        start, (count, gain) = max(splits.items(), key=lambda split: split[1][1])
        if not gain > cost:
            break
        edges = sorted([*edges, start + count])
    means = [squares[a:b].mean() for a, b in pairwise(edges)]
    return np.repeat(means, np.diff(edges)), cost * (len(edges) - 2)
