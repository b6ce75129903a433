"""Filters in powers of L^S, for a period of S dates."""

from __future__ import annotations

import numpy as np

from volroot.numerics.arrays import Array, pad_start
from volroot.numerics.filters import recurse


def seasonal_difference(x: Array, period: int) -> Array:
    return x[..., period:] - x[..., :-period]


def seasonal_sum(x: Array, period: int, root: float = 1.0) -> Array:
    """Divide by ``1 - root L^S``, started from zeros."""
    return recurse(x, [0.0] * (period - 1) + [root]) if root else x


def with_seasonal_lag(x: Array, period: int, theta: float) -> Array:
    """Multiply by ``1 + theta L^S``, with zeros before the start."""
    return x + theta * pad_start(x, period)[..., :-period] if theta else x


def filtered_differences(y: Array, period: int, theta: float) -> Array:
    """Return the seasonal differences divided by ``1 + theta L^S``.

    Before the sample they are taken to be at the mean of their first cycle. Zeros would
    leave steps at the turn of each cycle, if the differences drift or wander.
    """
    changes = seasonal_difference(y, period)
    before = changes[..., :period].mean(axis=-1, keepdims=True)
    return seasonal_sum(changes - before, period, -theta) + before / (1 + theta)


def without_seasonal_ma(y: Array, period: int, theta: float) -> Array:
    """Return levels that have those differences. Their seasonal means are arbitrary."""
    if not theta:
        return y
    return seasonal_sum(
        pad_start(filtered_differences(y, period, theta), period), period
    )


def seasonal_innovations(
    u: Array,
    period: int,
    root: float,
    theta: float,
    variances: Array,
    before: Array | None = None,
) -> tuple[Array, float]:
    """Whiten ``(1 - root L^S) u = (1 + theta L^S) e`` exactly, even at theta = -1.

    The shocks e have these variances, and those of the cycle `before` the first row
    are by default the first cycle's. The second value is the log determinant of the
    covariance of u. This is a Kalman filter, run a cycle at a time.
    """
    errors = with_seasonal_lag(u, period, -root).copy()
    # What the past adds to the variance of each forecast error.
    unknown = variances.copy()
    if before is not None:
        unknown[:period] = before[: len(unknown)]
    unknown *= (root + theta) ** 2 / (1 - root**2)
    for start in range(period, len(variances), period):
        now = slice(start, min(start + period, len(variances)))
        last = slice(start - period, now.stop - period)
        share = variances[last] / (variances[last] + unknown[last])
        errors[..., now] -= theta * share * errors[..., last]
        unknown[now] = theta**2 * share * unknown[last]
    total = variances + unknown
    return errors / np.sqrt(total), float(np.log(total).sum())
