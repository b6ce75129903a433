"""Products with a break at every date at once.

Dates count from zero. A break at p, the last date of the old regime, brings the step
``t > p`` and the ramp ``max(t - p, 0)``. The product of a step with any series is a
running sum from the end, and that of a ramp is a running sum of those, so all dates
together cost about as much as a few regressions.
"""

from __future__ import annotations

from collections.abc import Callable
from typing import Any

import numpy as np

from volroot.numerics.arrays import Array
from volroot.numerics.filters import tail_sums

# Values that the arrays of one step may hold, to stay in cache and in memory.
CACHE_VALUES, MEMORY_VALUES = 150_000, 2_000_000


def with_steps_and_ramps(rows: Array, n: int, reach: int) -> tuple[Array, Array]:
    """Return the products of rows that end at date n - 1 with breaks that start at s.

    The last axis is s, up to `reach` dates past the end. The ramp is 1 at s.
    """
    padded = np.zeros((*rows.shape[:-1], n + reach))
    padded[..., n - rows.shape[-1] : n] = rows
    steps = tail_sums(padded)
    return steps, tail_sums(steps)


def overlap(
    a: Array, a_ramps: Any, b: Array, b_ramps: Any, first: int, n: int
) -> Array:
    """Return the product over dates first..n - 1 of steps or ramps from `a` and `b`."""
    since = np.maximum(np.maximum(a, b), first)
    count = np.maximum(n - since, 0).astype(float)
    u, v = 1 + a_ramps * (since - a), 1 + b_ramps * (since - b)
    linear = count * (count - 1) / 2
    square = linear * (2 * count - 1) / 3
    mixed = u * b_ramps + v * a_ramps
    return count * u * v + mixed * linear + a_ramps * b_ramps * square


def in_tiles(function: Callable[[Array], Array], batch: Array, step: int) -> Array:
    """Apply a function to `step` rows at a time."""
    step = max(1, step)
    return np.concatenate(
        [function(batch[k : k + step]) for k in range(0, len(batch), step)]
    )
