"""Bends so sharp that they would pass for volatility, and lie beyond the prior."""

from __future__ import annotations

import math

import numpy as np

from volroot.averaging.tuning import BREAKS
from volroot.numerics.arrays import TINY, Array
from volroot.numerics.filters import bartlett_variance, tail_sums

MOST_BENDS, FEWEST_CHANGES, NEARBY = 8, 6, 12


def without_plain_bends(
    steps: Array, known: Array, longer: Array
) -> tuple[Array, float]:
    """Return changes less any plain shifts in their mean, and the largest shift.

    The changes are free of the `known` rows, and were divided by `longer`. Shifts are
    added one by one, and kept up to the last that is plain beside those before it.
    """
    n, rows, left = len(steps), known, steps
    found, size = steps, 0.0
    if n < 3 * FEWEST_CHANGES + len(known):
        return found, size
    for count in range(1, min(MOST_BENDS, n // (3 * FEWEST_CHANGES)) + 1):
        _, sizes, basis = np.linalg.svd(rows, False)
        basis = basis[sizes > 1e-9 * sizes[0]]
        norms = tail_sums(longer**2) - np.sum(tail_sums(basis * longer) ** 2, axis=0)
        gains = tail_sums(left * longer) ** 2 / np.maximum(norms, 1.0)
        gains[:FEWEST_CHANGES] = gains[n - FEWEST_CHANGES + 1 :] = 0
        rows = np.vstack([rows, longer * (np.arange(n) >= gains.argmax())])
        slopes = np.linalg.lstsq(rows.T, steps, 1e-9)[0]
        left = steps - slopes @ rows
        noise = max(float(bartlett_variance(left, math.isqrt(n))), left.var()) + TINY
        # A turbulent stretch has a noisy mean of its own.
        noise = max(
            noise, *(np.mean(side**2) for side in _sides(left, int(gains.argmax())))
        )
        if gains.max() > BREAKS.plain_bend**2 * noise:
            found, size = left, float(np.abs(slopes[-count:]).max())
        elif count > 1 and gains.max() < BREAKS.plain_bend * noise:
            break
    return found, size


def _sides(x: Array, date: int) -> tuple[Array, Array]:
    return x[:date][-NEARBY:], x[date:][:NEARBY]
