"""Weighted products with a break at every date, under a moving average.

The equation for the change at date t = 1..T has three regressors for a break at b:

    impulse: t == b        step: t > b        ramp: max(t - 1 - b, 0)

Each is the sum of the one before over all later break dates. So is any product with it,
which makes all dates together as cheap as a few. Results run backwards in time, so that
these are plain running sums: position T - b holds date b.
"""

from __future__ import annotations

import numpy as np

from volroot.numerics.arrays import Array
from volroot.numerics.filters import cumulate, decayed_sum, whiten

IMPULSE, STEP, RAMP = range(3)


def _later(x: Array, decay: float = 1.0) -> Array:
    """Return ``sum_{s > t} decay ** (s - t) * x_s``, with time running backwards."""
    if decay == 1:
        return cumulate(x[..., :-1])
    return decayed_sum(x, decay) - x if decay else np.zeros(x.shape)


def with_breaks(rows: Array, precision: Array, theta: float) -> list[Array]:
    """Return the weighted products of whitened rows with each whitened regressor."""
    impulse = whiten(rows[..., ::-1] * precision[..., ::-1], theta)
    step = _later(impulse)
    return [impulse, step, _later(step)]


def among_breaks(precision: Array, theta: float) -> Array:
    """Return the 3 x 3 products of the whitened regressors of one date."""
    ii = whiten(precision[..., ::-1], -(theta**2))
    si = _later(ii, -theta)
    ri = _later(si, -theta)
    ss = _later(ii + 2 * si)
    rs = _later(si + ri + ss)
    rr = _later(ss + 2 * rs)
    return np.array([[ii, si, ri], [si, ss, rs], [ri, rs, rr]])
