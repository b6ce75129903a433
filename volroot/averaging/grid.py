"""The grids of models of the errors, from a unit root to white noise.

    y_t = terms + u_t,
    (1 - (1 - g) L) (1 - phi L) u_t = sigma_t (e_t + theta e_{t-1})

Here g = c / T is the local-to-unity parameter, and g = 0 is a unit root. Each model is
one GLS regression. With d the change and x the lagged level, its rows are F(d) + g F(x)
for the filter F = (1 - phi L) / (1 + theta L), so models that share a filter share
their moments. The first observation has the stationary variance, which for a unit root
is that of g = 1 / n.

The likelihood ratio fits the coefficients of its lags instead, so its `ShortRunModels`
name only their count.

Shapes in the comments use M for models and V for variables.
"""

from __future__ import annotations

import math
from collections import Counter
from collections.abc import Iterable
from dataclasses import dataclass, replace
from functools import cached_property
from itertools import accumulate, pairwise

import numpy as np

from volroot.averaging.tuning import RATIO
from volroot.numerics.arrays import Array, difference
from volroot.numerics.filters import quasi_difference, whiten
from volroot.numerics.regression import lag_ceiling
from volroot.numerics.terms import Terms


def doubling_grid(
    n: int, smallest_c: float, below: float, rest: tuple[float, ...], decay: float
) -> tuple[Array, Array]:
    """Return values of g that double while `below` a limit, then the `rest`.

    With them comes their prior, which falls by `decay` from each to the next.
    """
    c = smallest_c * 2.0 ** np.arange(30)
    g = np.append(c[c < below * n] / n, rest)
    prior = decay ** np.arange(len(g))
    return g, prior / prior.sum()


@dataclass(frozen=True)
class ShortRunFilter:
    """The autoregression `phi` and the moving average `theta` of the short run."""

    phi: float = 0.0
    theta: float = 0.0

    def __call__(self, x: Array) -> Array:
        return whiten(quasi_difference(x, self.phi) if self.phi else x, self.theta)

    def initial_state(self, length: int) -> Array:
        """Return the filtered path of the state at the start, one deviation in size."""
        size = math.sqrt(self.theta**2 + self.phi**2 / (1 - self.phi**2))
        return whiten(size * np.eye(1, length)[0], self.theta)

    def adjoint(self, x: Array) -> Array:
        """Return the same filter run backwards in time."""
        return self(x[..., ::-1])[..., ::-1]


@dataclass(frozen=True, eq=False)
class ErrorModels:
    """Each model's g, filter and prior odds, with those of one filter together."""

    g: Array
    filters: tuple[ShortRunFilter, ...]
    prior: Array

    @classmethod
    def of(cls, models: Iterable[tuple[ShortRunFilter, float, float]]) -> ErrorModels:
        """Keep those whose largest root is 1 - g: the others only repeat them."""
        kept = [m for m in models if m[0].phi <= max(1 - m[1], 0) + 1e-9]
        filters, g, prior = zip(*kept, strict=True)
        return cls(np.array(g), filters, np.array(prior))

    def __len__(self) -> int:
        return len(self.g)

    @cached_property
    def groups(self) -> list[tuple[ShortRunFilter, slice]]:
        """Each filter with the models that have it."""
        counts = Counter(self.filters)
        edges = pairwise([0, *accumulate(counts.values())])
        return [(k, slice(*ends)) for k, ends in zip(counts, edges, strict=True)]

    @cached_property
    def phi(self) -> Array:
        return np.array([each.phi for each in self.filters])

    @cached_property
    def theta(self) -> Array:
        return np.array([each.theta for each in self.filters])

    def first_variance(self, n: int) -> Array:
        """Return the variance (M,) of the first error, in units of a shock's."""
        root, phi, theta = 1 - np.maximum(self.g, 1 / n), self.phi, self.theta
        top = (1 + theta**2) * (1 + root * phi) + 2 * theta * (root + phi)
        return top / ((1 - root * phi) * (1 - root**2) * (1 - phi**2))

    def whitened(self, model: int, rows: Array, sigma: Array) -> Array:
        """Return series (..., n) as one model's standardised shocks."""
        first = np.sqrt(self.first_variance(len(sigma))[model])
        later = quasi_difference(rows, 1 - self.g[model])[..., 1:]
        parts = rows[..., :1] / first, self.filters[model](later)
        return np.concatenate(parts, axis=-1) / sigma

    def moments(self, rows: Array, sigma: Array) -> Array:
        """Return the whitened products (M, V + 1, V + 1) of `rows` (V, n).

        Before them comes the short run's state at the start, in standard deviations.
        """
        count, n = rows.shape
        both = np.zeros((2, count + 1, n - 1))
        both[:, 1:] = difference(rows), rows[:, :-1]
        gram = np.empty((len(self), count + 1, count + 1))
        for short_run, models in self.groups:
            filtered = short_run(both).copy()
            filtered[0, 0] = sigma[0] * short_run.initial_state(n - 1)
            flat = filtered.reshape(-1, n - 1) / sigma[1:]
            products = (flat @ flat.T).reshape(2, count + 1, 2, count + 1)
            (dd, dx), (xd, xx) = products.swapaxes(1, 2)
            g = self.g[models, None, None]
            gram[models] = dd + g * (dx + xd + g * xx)
        first = np.append(0.0, rows[:, 0] / sigma[0])
        return gram + np.outer(first, first) / self.first_variance(n)[:, None, None]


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
