"""Bai and Perron's statistics, by recursion over regimes and a Wald test of means."""

from functools import cache

import literal
import numpy as np


def partitions(y, shortest, most):
    """Return the dates of 0, 1, ... breaks that leave the least sum of squares."""

    @cache
    def cost(start, end):
        part = y[start:end]
        return part @ part - part.sum() ** 2 / len(part)

    @cache
    def best(end, count):
        if count == 0:
            return cost(0, end), ()
        starts = range(count * shortest, end - shortest + 1)
        last = min(starts, key=lambda t: best(t, count - 1)[0] + cost(t, end))
        ssr, dates = best(last, count - 1)
        return ssr + cost(last, end), (*dates, last)

    return [best(len(y), count)[1] for count in range(most + 1)]


def variance_of_mean(y):
    """Andrews' estimate, with the quadratic spectral kernel after an AR(1)."""
    u = y - y.mean()
    (slope,), v = literal.ols(u[1:], u[:-1])
    return (
        literal.kernel_lrv(v, "qs") * len(v) / (len(v) - 1) / (1 - slope) ** 2 / len(y)
    )


def f_statistic(y, dates):
    regimes, k, n = np.split(y, dates), len(dates), len(y)
    contrasts = np.diff(np.eye(k + 1), axis=0)
    shifts = contrasts @ [each.mean() for each in regimes]
    variance = contrasts * [variance_of_mean(each) for each in regimes] @ contrasts.T
    return (n - k - 1) / (n * k) * shifts @ np.linalg.inv(variance) @ shifts


def one_more(y, dates, shortest):
    regimes = [each for each in np.split(y, dates) if len(each) >= 2 * shortest]
    return max(
        (f_statistic(x, partitions(x, shortest, 1)[1]) for x in regimes), default=0
    )
