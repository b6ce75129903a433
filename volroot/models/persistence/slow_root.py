"""The slowest part of a series, which noise can hide from a short autoregression."""

from __future__ import annotations

import math

import numpy as np

from volroot.models.persistence.tuning import PERSISTENCE
from volroot.numerics.arrays import TINY, Array, difference, lagged
from volroot.numerics.filters import decayed_sum
from volroot.numerics.regression import coefficients, factor
from volroot.numerics.smoothing import pilot_weights


def likeliest_arma(x: Array, most_lags: int) -> tuple[Array, float]:
    """Return the AR coefficients and the MA coefficient that BIC prefers.

    `x` is a detrended series. All models are fitted to the same rows by weighted least
    squares, with a free value for the shock before the first.
    """
    n = len(x)
    weights = pilot_weights(difference(x))[most_lags - 1 :]
    rows = n - most_lags
    least: tuple[float, Array, float] = (math.inf, np.zeros(0), 0.0)
    for theta in (0.0, *np.geomspace(*PERSISTENCE.ma_grid) - 1):
        windows = lagged(x, most_lags)
        fixed = np.array([np.ones(rows), np.eye(1, rows)[0]])[: 2 if theta else 1]
        if theta:
            windows = decayed_sum(windows[: PERSISTENCE.most_ma_lags + 1], -theta)
            fixed = decayed_sum(fixed, -theta)
        for order in range(1, len(windows)):
            lower = factor([fixed, windows[1 : order + 1], windows[:1]], weights)
            cost = order + 2 if theta else order
            bic = rows * math.log(lower[-1, -1] ** 2 + TINY) + cost * math.log(rows)
            if bic < least[0]:
                least = bic, coefficients(lower)[len(fixed) :], theta
    return least[1:]


def slowest_part(ar: Array, theta: float) -> tuple[float, float]:
    """Return the largest positive root that matters, and its share of a shock.

    The response to a shock is a sum of ``share * root ** h`` over the roots.
    """
    roots = np.roots([1.0, *np.negative(ar)]).astype(complex)
    found = (0.0, 0.0)
    for k, root in enumerate(roots):
        gaps = np.prod(root - np.delete(roots, k))
        if root.imag == 0 and root.real > found[0] and gaps != 0:
            share = (root ** (len(ar) - 2) * (root + theta) / gaps).real
            if share >= PERSISTENCE.smallest_share:
                found = (float(root.real), float(share))
    return found


def lingers(half_life: float, slow_half_life: float) -> bool:
    """Whether half of a shock goes at once, and the rest far more slowly."""
    is_slower = slow_half_life > PERSISTENCE.lingering_ratio * max(half_life, 1)
    return half_life < PERSISTENCE.quick_half_life and is_slower
