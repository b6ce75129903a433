"""The grid of models of the errors, from a unit root to white noise.

    y_t = terms + u_t,
    (1 - (1 - g) L) (1 - phi L) u_t = sigma_t (e_t + theta e_{t-1})

Here g = c / T is the local-to-unity parameter, and g = 0 is a unit root. Each model is
one GLS regression. With d the change and x the lagged level, its rows are F(d) + g F(x)
for the filter F = (1 - phi L) / (1 + theta L), so models that share a filter share
their moments. The first observation has the stationary variance, which for a unit root
is that of g = 1 / n.

Shapes in the comments use M for models and V for variables.
"""

from __future__ import annotations

from collections.abc import Iterable, Iterator
from dataclasses import dataclass
from functools import cached_property

import numpy as np

from volroot.numerics.arrays import Array, difference
from volroot.numerics.filters import quasi_difference, whiten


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

    def groups(self) -> Iterator[tuple[ShortRunFilter, slice]]:
        """Yield each filter with the models that have it."""
        for each in dict.fromkeys(self.filters):
            first = self.filters.index(each)
            yield each, slice(first, first + self.filters.count(each))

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
        for short_run, models in self.groups():
            phi, theta = short_run.phi, short_run.theta
            filtered = short_run(both).copy()
            size = sigma[0] * np.sqrt(theta**2 + phi**2 / (1 - phi**2))
            filtered[0, 0] = whiten(size * np.eye(1, n - 1)[0], theta)
            flat = filtered.reshape(-1, n - 1) / sigma[1:]
            products = (flat @ flat.T).reshape(2, count + 1, 2, count + 1)
            (dd, dx), (xd, xx) = products.swapaxes(1, 2)
            g = self.g[models, None, None]
            gram[models] = dd + g * (dx + xd + g * xx)
        first = np.append(0.0, rows[:, 0] / sigma[0])
        return gram + np.outer(first, first) / self.first_variance(n)[:, None, None]
