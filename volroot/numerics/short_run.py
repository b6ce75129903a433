"""Models of a series' short-run dynamics, and the filter that leaves its shocks."""

from __future__ import annotations

import math
from dataclasses import dataclass, replace
from functools import cached_property

import numpy as np

from volroot.numerics.arrays import TINY, Array, lagged, pad_start
from volroot.numerics.regression import factor
from volroot.numerics.terms import Terms

POSITIVE_MA = (0.4, 0.7)
# Powers of the gap between the bound and -1: the grid is finest near the bound.
NEGATIVE_MA_POWERS = (1.0, 0.75, 0.5, 0.25)
# The six moving averages together weigh half as much as the autoregressions.
MA_LOG_PRIOR = math.log(0.5 / 6)
# Leaving out a model with less weight moves a log likelihood ratio by less than this.
SMALLEST_WEIGHT = 5e-3
LAG_MARGIN = 2
# Beyond 0.8 a moving average all but cancels the unit root: null samples would
# look stationary, and nothing could be rejected.
MA_ROOTS = np.linspace(-0.8, 0.8, 33)
# Deviance by which the MA(1) must win. Mistaking an AR for it costs power, and
# the reverse costs size; this margin balances the two.
MA_MARGIN = 2.0
NEGLIGIBLE = 1e-3


def default_ma_bound(length: int, trending: bool) -> float:
    """Return the most negative MA coefficient that counts as a unit root."""
    return min(0.5, (3.2 if trending else 2.5) / math.sqrt(length)) - 1


def default_order(length: int, terms: Terms) -> int:
    """Return the longest autoregression; many terms leave room for fewer lags."""
    room = min(length // 4, (length - len(terms)) // 3)
    return min(int(12 * (length / 100) ** 0.25), room)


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


@dataclass(frozen=True)
class ShockFilter:
    """AR coefficients (..., K), zero beyond each order, whether an MA(1)'s, and BIC."""

    ar: Array
    moving_average: Array
    bic: Array | float = 0.0


def nested_bic(target_row: Array, length: int) -> Array:
    """Return BIC with 0, 1, ... regressors, from the last row of their factor."""
    ssr = np.cumsum(target_row[..., ::-1] ** 2, axis=-1)[..., ::-1]
    return length * np.log(ssr + TINY) + math.log(length) * np.arange(ssr.shape[-1])


def fit_shock_filter(
    steps: Array, weights: Array, largest: int, choose: bool
) -> ShockFilter:
    """Fit a weighted autoregression of order `largest`, or choose one by BIC.

    The choice is among orders 0..largest and the long autoregression that an MA(1)
    implies. Short autoregressions understate how nearly a negative moving average
    cancels a unit root, and freely fitted long ones are too noisy.
    """
    batch, length = steps.shape[:-1], steps.shape[-1]
    if largest == 0:
        return ShockFilter(np.zeros((*batch, 0)), np.zeros(batch, dtype=bool))
    windows = lagged(pad_start(steps, largest), largest)
    lower = factor([windows[..., 1:, :], windows[..., :1, :]], weights)
    orders, penalty = np.arange(largest + 1), math.log(length)
    bic = nested_bic(lower[..., -1, :], length)
    order = np.argmin(bic, axis=-1)[..., None] if choose else largest
    # With the later entries zeroed, the triangular system gives the shorter fit.
    explained = lower[..., -1, :-1] * (orders[1:] <= order)
    upper = np.swapaxes(lower[..., :-1, :-1], -1, -2)
    ar = np.linalg.solve(upper, explained[..., None])[..., 0]
    if not choose:
        return ShockFilter(ar, np.zeros(batch, dtype=bool))

    powers = MA_ROOTS[:, None] ** np.roll(orders, -1)
    powers[np.abs(powers) < NEGLIGIBLE] = 0.0
    ma_ssr = ((powers @ lower) ** 2).sum(axis=-1)
    ma_bic = length * np.log(ma_ssr.min(axis=-1) + TINY) + penalty
    wins = ma_bic + MA_MARGIN < bic.min(axis=-1)
    ar = np.where(wins[..., None], -powers[np.argmin(ma_ssr, axis=-1), :-1], ar)
    used = np.flatnonzero(ar.reshape(-1, largest).any(axis=0))
    least = np.minimum(ma_bic, bic.min(axis=-1))
    return ShockFilter(ar[..., : used.max(initial=-1) + 1], wins, least)
