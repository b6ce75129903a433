"""The short-run models whose lag coefficients are fitted, and their prior."""

from __future__ import annotations

import math
from dataclasses import dataclass, replace
from functools import cached_property

import numpy as np

from volroot.numerics.arrays import Array
from volroot.numerics.regression import lag_ceiling
from volroot.numerics.terms import Terms

POSITIVE_MA = (0.4, 0.7)
# Powers of the gap between the bound and -1: the grid is finest near the bound.
NEGATIVE_MA_POWERS = (1.0, 0.75, 0.5, 0.25)
# The six moving averages together weigh half as much as the autoregressions.
MA_LOG_PRIOR = math.log(0.5 / 6)
# Leaving out a model with less weight moves a log likelihood ratio by less than this.
SMALLEST_WEIGHT = 5e-3
LAG_MARGIN = 2


def default_ma_bound(length: int, trending: bool) -> float:
    """Return the most negative MA coefficient that counts as a unit root."""
    return min(0.5, (3.2 if trending else 2.5) / math.sqrt(length)) - 1


def default_order(length: int, terms: Terms) -> int:
    """Return the longest autoregression; many terms leave room for fewer lags."""
    room = min(length // 4, (length - len(terms)) // 3)
    return min(lag_ceiling(length), room)


@dataclass(frozen=True)
class ShortRunModels:
    """AR(p) for each p in `orders`, then each of `thetas` with no lag and with one."""

    orders: range
    thetas: tuple[float, ...] = ()
    #: The most lags that go with a moving average.
    most_ma_lags: int = 1

    @classmethod
    def up_to(cls, largest: int, ma_bound: float) -> ShortRunModels:
        negative = ((1 + ma_bound) ** power - 1 for power in NEGATIVE_MA_POWERS)
        return cls(range(largest + 1), (*negative, *POSITIVE_MA))

    def __len__(self) -> int:
        return len(self.order)

    @property
    def ma_orders(self) -> range:
        """The lag counts that go with a moving average."""
        return range(min(self.orders[-1], self.most_ma_lags) + 1)

    @cached_property
    def order(self) -> Array:
        """Each model's lag count."""
        mixed = [p for p in self.ma_orders for _ in self.thetas]
        return np.array([*self.orders, *mixed])

    @cached_property
    def theta(self) -> Array:
        """Each model's moving-average coefficient."""
        return np.array([0.0] * len(self.orders) + [*self.thetas] * len(self.ma_orders))

    def log_prior(self, length: int) -> Array:
        """Return BIC's penalty for each model, in a sample of `length` changes."""
        prior = -self.order * math.log(length) / 2
        prior[len(self.orders) :] += MA_LOG_PRIOR
        return prior

    def name(self, model: int) -> str:
        order, theta = self.order[model], self.theta[model]
        if theta == 0:
            return f"AR({order})" if order else "uncorrelated"
        return (
            f"{'ARMA(1, 1)' if order else 'MA(1)'} with a moving average of {theta:.2f}"
        )

    def pruned(self, weights: Array) -> ShortRunModels:
        """Leave out what has no weight, keeping a margin of a few lags."""
        matters = weights > SMALLEST_WEIGHT
        lowest = max(self.order[matters].min() - LAG_MARGIN, self.orders[0])
        highest = min(self.order[matters].max() + LAG_MARGIN, self.orders[-1])
        kept = tuple(theta for theta in self.thetas if theta in self.theta[matters])
        return replace(self, orders=range(lowest, highest + 1), thetas=kept)
