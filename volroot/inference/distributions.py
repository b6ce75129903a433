"""Null distributions. Each gives both the p-value and the critical values."""

from __future__ import annotations

import math
from abc import ABC, abstractmethod
from collections.abc import Callable
from dataclasses import dataclass
from functools import lru_cache
from statistics import NormalDist
from typing import Any, Literal

import numpy as np

from volroot.interface.exceptions import OptionError
from volroot.interface.options import check_number
from volroot.numerics.arrays import Array

Tail = Literal["lower", "upper"]
NORMAL = NormalDist()
# Tables hold quantiles at these normal scores, between which they are near linear.
TABLE_GRID = np.linspace(-3.5, 3.5, 71)
TIE_TOLERANCE = 1e-9
COLUMNS_AT_ONCE = 256


def orientation(tail: Tail) -> int:
    """Return the sign that makes small values the extreme ones."""
    return 1 if tail == "lower" else -1


class Distribution(ABC):
    """A null distribution and the tail in which it rejects."""

    tail: Tail

    @property
    @abstractmethod
    def smallest_pvalue(self) -> float:
        """The bound below which p-values cannot be told apart."""

    @abstractmethod
    def pvalue(self, statistic: float) -> float: ...

    @abstractmethod
    def critical_value(self, alpha: float) -> Any:
        """Return the value beyond which the p-value is at most `alpha`."""

    def rejects(self, statistics: Array, alpha: float) -> Array:
        sign = orientation(self.tail)
        return sign * statistics < sign * self.critical_value(alpha)


def check_level(
    alpha: float, distribution: Distribution, *, drawn: bool = False
) -> float:
    """Refuse a level that no p-value from this distribution could reach."""
    if check_number("alpha", alpha, 0, 1) < distribution.smallest_pvalue * (1 - 1e-9):
        needed = math.ceil(1 / alpha) - 1
        more = f" Fit with n_resamples={needed} or more." if drawn else ""
        raise OptionError(
            f"alpha={alpha:g} is below {distribution.smallest_pvalue:.2g}, the "
            f"smallest p-value that these draws or tables can give.{more}"
        )
    return alpha


def is_close_call(pvalue: float, error: float, alpha: float) -> bool:
    """Whether another seed could well move the p-value across the level."""
    return error > 0 and abs(pvalue - alpha) <= 2 * error


@dataclass(frozen=True, eq=False)
class DrawnDistribution(Distribution):
    """Draws of a statistic: p = (1 + number at least as extreme) / (1 + draws)."""

    draws: Array
    tail: Tail

    @property
    def smallest_pvalue(self) -> float:
        return 1 / (1 + len(self.draws))

    @property
    def failures(self) -> int:
        """The draws whose statistic could not be computed."""
        return int(np.count_nonzero(~np.isfinite(self.draws)))

    def _thresholds(self) -> Array:
        # A draw that ties with the statistic but for rounding counts as extreme.
        # So does one that could not be computed, which errs on the safe side.
        oriented = orientation(self.tail) * self.draws
        oriented[~np.isfinite(oriented)] = -np.inf
        return oriented - TIE_TOLERANCE * np.abs(oriented)

    def pvalue(self, statistic: float) -> float:
        extreme = self._thresholds() <= orientation(self.tail) * statistic
        return (1 + int(np.count_nonzero(extreme))) / (1 + len(self.draws))

    def critical_value(self, alpha: float) -> float:
        rank = math.floor(alpha * (1 + len(self.draws)) + 1e-9) - 1
        value = -math.inf if rank < 0 else np.partition(self._thresholds(), rank)[rank]
        return orientation(self.tail) * float(value)

    def as_ranked(self, statistic: float) -> float:
        """Return the value whose place among the draws gives this one's p-value."""
        return statistic


@dataclass(frozen=True, eq=False)
class FlooredDistribution(DrawnDistribution):
    """Draws of a `statistic` that rejects only if a second test does so too.

    Its p-value, and that of any less extreme value, is at least the `floor`, which is
    that of the second test. A critical value that the statistic passes in vain is
    infinite, so that the two agree.
    """

    statistic: float
    floor: float

    @property
    def alone(self) -> DrawnDistribution:
        return DrawnDistribution(self.draws, self.tail)

    def pvalue(self, statistic: float) -> float:
        is_beyond = orientation(self.tail) * (statistic - self.statistic) < 0
        return max(self.alone.pvalue(statistic), 0.0 if is_beyond else self.floor)

    def critical_value(self, alpha: float) -> float:
        if self.alone.pvalue(self.statistic) <= alpha < self.floor:
            return -orientation(self.tail) * math.inf
        return self.alone.critical_value(alpha)

    def as_ranked(self, statistic: float) -> float:
        if self.alone.pvalue(statistic) >= self.floor:
            return statistic
        return self.alone.critical_value(self.floor - self.smallest_pvalue)


@dataclass(frozen=True, eq=False)
class TabulatedDistribution(Distribution):
    """Quantiles at `TABLE_GRID`; leading axes give each series its own distribution."""

    quantiles: Array
    tail: Tail

    @property
    def smallest_pvalue(self) -> float:
        return NORMAL.cdf(TABLE_GRID[0])

    def pvalue(self, statistic: float) -> float:
        score = float(np.interp(statistic, self.quantiles, TABLE_GRID))
        return NORMAL.cdf(orientation(self.tail) * score)

    def critical_value(self, alpha: float) -> Any:
        score = orientation(self.tail) * NORMAL.inv_cdf(alpha)
        place = (score - TABLE_GRID[0]) / (TABLE_GRID[1] - TABLE_GRID[0])
        left = min(max(int(place), 0), len(TABLE_GRID) - 2)
        low, high = self.quantiles[..., left], self.quantiles[..., left + 1]
        return low + (place - left) * (high - low)


@dataclass(frozen=True)
class FormulaDistribution(Distribution):
    """A tail probability in closed form, with a range that holds its quantiles."""

    probability: Callable[..., float]
    tail: Tail
    support: tuple[float, float]
    arguments: tuple[Any, ...] = ()

    @property
    def smallest_pvalue(self) -> float:
        return 1e-16

    def pvalue(self, statistic: float) -> float:
        value = float(self.probability(statistic, *self.arguments))
        return min(max(value, self.smallest_pvalue), 1.0)

    def critical_value(self, alpha: float) -> float:
        return _invert(self, alpha)


@lru_cache(maxsize=1024)
def _invert(distribution: FormulaDistribution, alpha: float) -> float:
    from scipy.optimize import brentq

    return float(
        brentq(lambda value: distribution.pvalue(value) - alpha, *distribution.support)
    )


def common_scale(values: Array) -> Array:
    """Put statistics on one scale: the normal score of their own p-values.

    Each column holds the observed value and its draws, small values extreme.
    Treating the two alike keeps an exact test exact. Equal ranks in different
    columns are ordered by how far into the tail each value lies, which adds less
    than half a rank.
    """
    scores = np.empty(values.shape)
    for first in range(0, values.shape[1], COLUMNS_AT_ONCE):
        block = slice(first, first + COLUMNS_AT_ONCE)
        scores[:, block] = _normal_scores(values[:, block])
    return scores


def _normal_scores(values: Array) -> Array:
    from scipy.special import ndtri

    finite = np.isfinite(values)
    values = np.where(finite, values, np.where(finite, values, np.inf).min(axis=0))
    ranks = [np.searchsorted(np.sort(column), column, "right") for column in values.T]
    point, inner = np.quantile(values, [0.05, 0.2], axis=0)
    depth = (values - point) / np.where(inner > point, inner - point, 1.0)
    return ndtri((np.transpose(ranks) - 0.5 + np.arctan(depth) / 4) / len(values))
