"""The response of an autoregression to one shock, and its half-life."""

from __future__ import annotations

import math

import numpy as np

from volroot.numerics.arrays import Array
from volroot.numerics.filters import recurse

FIRST_HORIZON, LAST_HORIZON = 64, 2**22


def level_coefficients(total: float, lags: Array) -> Array:
    """Return the AR coefficients with this sum and these lagged-difference slopes."""
    return np.diff(np.concatenate([[-total], lags, [0.0]]))


def largest_root(ar: Array) -> float:
    return float(np.abs(np.roots([1.0, *np.negative(ar)])).max(initial=0.0))


def impulse_response(ar: Array, horizon: int) -> Array:
    """Return the effect of a unit shock after 0, 1, ..., `horizon` periods."""
    return recurse(np.eye(1, horizon + 1)[0], ar)


def half_life(ar: Array) -> float:
    """Return the last time that the response falls through one half, interpolated."""
    if ar.sum() >= 1 or largest_root(ar) >= 1:
        return math.inf
    horizon = FIRST_HORIZON + 8 * len(ar)
    while horizon <= LAST_HORIZON:
        response = impulse_response(ar, horizon)
        if np.abs(response[horizon // 2 :]).max() < 0.25:
            last = np.flatnonzero(response >= 0.5)[-1]
            return float(
                last + (response[last] - 0.5) / (response[last] - response[last + 1])
            )
        horizon *= 4
    return math.inf


def largest_var_root(ar: Array) -> float:
    """Return the same for a VAR with coefficients (k, p, p)."""
    order, width, _ = ar.shape
    companion = np.eye(order * width, k=-width)
    companion[:width] = np.hstack(list(ar))
    return float(np.abs(np.linalg.eigvals(companion)).max())
