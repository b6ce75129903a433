"""Dates written as whole numbers that do not sort in time, such as 31012020."""

from __future__ import annotations

import numpy as np
import pandas as pd

from volroot.data.date_text import PARSE_FIRST
from volroot.interface.exceptions import DataError, warn
from volroot.numerics.arrays import Array

FIRST_YEAR, LAST_YEAR = 1700, 2150
MOST_PERIODS = 366
# Fewer dates could follow a two-digit year's order by chance.
FEWEST_DATES = 10


def ends_in_years(numbers: Array) -> bool:
    """Whether numbers such as 12020 or 31012020 end in a year, and start unalike."""
    if not _are_codes(numbers) or numbers.min() < 10_000:
        return False
    starts, years = divmod(numbers.astype(int), 10_000)
    is_year = years.min() >= FIRST_YEAR and years.max() <= LAST_YEAR
    return bool(is_year and np.ptp(starts) and _within_year(starts))


def _are_codes(numbers: Array) -> bool:
    return bool(len(numbers) and np.all((numbers > 0) & (numbers < 1e8))) and bool(
        np.all(numbers % 1 == 0)
    )


def _within_year(starts: Array) -> list[Array]:
    """Return what orders the periods of a year, for each way to read these digits."""
    first, second = divmod(starts, 100)
    found = [
        100 * months + days
        for months, days in ((second, first), (first, second))
        if min(months.min(), days.min()) >= 1 and months.max() <= 12 and days.max() < 32
    ]
    return found or [starts] * bool(starts.min() >= 1 and starts.max() <= MOST_PERIODS)


def counted(numbers: Array) -> Array:
    """Return the ranks of numbers such as YYMM or YYYYWW, and any others as they are.

    Such numbers leap at the end of each year, where no time is missing.
    """
    if not _are_codes(numbers):
        return numbers
    distinct, ranks = np.unique(numbers, return_inverse=True)
    for base, longest in ((100, 60), (1000, MOST_PERIODS)):
        outer, inner = divmod(distinct, base)
        starts = inner[1:][np.diff(outer) > 0]
        if len(starts) and inner.max() <= longest and starts.max() <= 1:
            return 1.0 * ranks
    return numbers


def coded_order(labels: pd.Index, series: Array | None = None) -> Array | None:
    """Return numbers that sort these labels in time, if their own values do not.

    The labels may be those of several `series`, each with dates of its own.
    """
    if labels.dtype.kind not in "iuf":
        return None
    numbers = labels.to_numpy(float, na_value=np.nan)
    if not _are_codes(numbers):
        return None
    codes = numbers.astype(int)
    series = np.zeros(len(codes), int) if series is None else series
    order = np.argsort(series, kind="stable")
    is_next = np.diff(series[order]) == 0

    def follows_the_rows(keys: Array) -> bool:
        steps = np.diff(keys[order])[is_next]
        return bool((steps > 0).all() or (steps < 0).all())

    if ends_in_years(numbers):
        starts, years = divmod(codes, 10_000)
        readings = [10_000 * years + each for each in _within_year(starts)]
        orders = [np.argsort(keys, kind="stable") for keys in readings]
        if not np.array_equal(orders[0], orders[-1]):
            readings = list(filter(follows_the_rows, readings))
        if not readings:
            raise DataError(
                f"Dates such as {codes[0]} are ambiguous: day and month can be read in "
                f"either order. {PARSE_FIRST}"
            )
    elif follows_the_rows(codes) or len(np.unique(codes)) < FEWEST_DATES:
        return None
    else:
        readings = list(filter(follows_the_rows, _with_short_years(codes)))
    if not readings:
        return None
    warn(
        f"The dates are numbers such as {codes[0]} that do not increase with time, so "
        f"they only order the rows, which count as evenly spaced. {PARSE_FIRST}"
    )
    return readings[0]


def _with_short_years(codes: Array) -> list[Array]:
    """Return the readings of MMYY, DDMMYY, YYMM and the like, across a century too."""
    readings: list[Array] = []
    years_last = divmod(codes, 100)[::-1]
    for years, rest in (years_last, divmod(codes, 100), divmod(codes, 10_000)):
        if years.max() < 100:
            # The years run on from the widest gap between them.
            seen = np.unique(years)
            first = seen[np.argmax(np.diff(seen, prepend=seen[-1] - 100))]
            since = (years - first) % 100
            readings += [10_000 * since + each for each in _within_year(rest)]
    return readings
