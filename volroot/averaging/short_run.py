"""The short-run models whose lag coefficients are fitted, and their prior."""

from __future__ import annotations

import math
from dataclasses import dataclass, replace
from functools import cached_property

import numpy as np

from volroot.averaging.tuning import RATIO
from volroot.numerics.arrays import Array
from volroot.numerics.regression import lag_ceiling
from volroot.numerics.terms import Terms


def default_ma_bound(length: int, trending: bool) -> float:
    """Return the most negative MA coefficient that counts as a unit root."""
    return min(0.5, RATIO.ma_distance[trending] / math.sqrt(length)) - 1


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
        negative = ((1 + ma_bound) ** power - 1 for power in RATIO.negative_ma_powers)
        return cls(range(largest + 1), (*negative, *RATIO.positive_ma))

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
        ma_count = len(RATIO.positive_ma + RATIO.negative_ma_powers)
        prior = -self.order * math.log(length) / 2
        prior[len(self.orders) :] += math.log(RATIO.ma_odds / ma_count)
        return prior

    def lasting_shares(self, lag_sum: Array | None) -> Array:
        """Return how much of a shock lasts in each model, if it has a unit root."""
        phi_one = 1 if lag_sum is None else np.maximum(1 - lag_sum, 0.01)
        return (1 + self.theta) / phi_one

    def name(self, model: int) -> str:
        order, theta = self.order[model], self.theta[model]
        if theta == 0:
            return f"AR({order})" if order else "uncorrelated"
        return (
            f"{'ARMA(1, 1)' if order else 'MA(1)'} with a moving average of {theta:.2f}"
        )

    def pruned(self, weights: Array) -> ShortRunModels:
        """Leave out what has no weight, keeping a margin of a few lags."""
        matters = weights > RATIO.probable_model
        lowest = max(self.order[matters].min() - RATIO.lag_margin, self.orders[0])
        highest = min(self.order[matters].max() + RATIO.lag_margin, self.orders[-1])
        kept = tuple(theta for theta in self.thetas if theta in self.theta[matters])
        return replace(self, orders=range(lowest, highest + 1), thetas=kept)
