"""The fast kernel of `mixture.py`, for many series with the same terms and no holes.

The products of the filtered terms at each date are formed once, so that a series'
moments are one matrix product with its weights. Only the distributions of the
coefficients that a table shows are worked out.

Shapes in the comments use B for series, M for models and V for the variables: the state
at the start, the seasons, the K other terms, and the series.
"""

from __future__ import annotations

from functools import lru_cache

import numpy as np

from volroot.averaging.marginal import log_marginal, probabilities
from volroot.data.seasonal_terms import is_seasonal
from volroot.models.trend.marginals import Marginals
from volroot.models.trend.mixture import (
    driftless,
    error_models,
    volatility_of,
    widening,
)
from volroot.numerics.arrays import TINY, Array, difference, dot
from volroot.numerics.regression import SMALLEST_PIVOT
from volroot.numerics.terms import Terms

# The most products of two terms at a date, under one filter, that are held.
MOST_PRODUCTS = 250_000
# Values in the matrices of one tile of series, so that they stay in cache.
TILE = 200_000


def can_share(terms: Terms) -> bool:
    size = (len(terms) + 1) ** 2 * terms.basis.shape[-1]
    return terms.time is None and size <= MOST_PRODUCTS


class SharedTerms:
    """Fits the mixture to batches of series that have these terms."""

    def __init__(self, terms: Terms, unit_root: bool) -> None:
        self.terms, n = terms, terms.basis.shape[-1]
        self.models = models = error_models(n, unit_root)
        # The seasons leave the level to the constant, as in `TrendResults`.
        seasons, shown = (terms.matrix[is_seasonal(terms) == k] for k in (True, False))
        seasons = np.linalg.qr(seasons.T - seasons.mean(axis=-1))[0].T
        basis, upper = np.linalg.qr(shown.T)
        self.to_terms = np.linalg.inv(upper)  # (K, K)
        self.rows = rows = np.vstack([np.zeros(n), seasons, basis.T])
        i, j = np.triu_indices(len(rows))
        # A model's moments are those of its filter times 1, g and g squared, and the
        # products of the first observation over its variance.
        self.mixes = np.zeros((3 * len(models.groups) + 1, len(models)))
        self.mixes[-1] = 1 / models.first_variance(n)
        self.filtered, products = [], []
        for k, (short_run, own) in enumerate(models.groups):
            self.mixes[3 * k : 3 * k + 3, own] = models.g[own] ** np.arange(3)[:, None]
            d, x = short_run(np.array([difference(rows), rows[:, :-1]])).copy()
            d[0] = short_run.initial_state(n - 1)
            self.filtered.append(np.vstack([d, x]))
            products += [d[i] * d[j], d[i] * x[j] + x[i] * d[j], x[i] * x[j]]
        self.products = np.stack(products, axis=1).reshape(-1, n - 1)

    def __call__(self, y: Array) -> Marginals | None:
        """Return each series' K coefficients, or None if rounding spoils any."""
        df_resid, models = y.shape[-1] - len(self.terms), self.models
        sigma, cost = volatility_of(driftless(y, self.terms))
        moments = self._moments(y, sigma)
        step = max(TILE // (len(models) * (len(self.rows) + 1) ** 2), 1)
        tiles = [self._factor(moments[k : k + step]) for k in range(0, len(y), step)]
        lower, pivots = (np.concatenate(each, -2) for each in zip(*tiles, strict=True))
        ssr, squares = pivots[-1], moments[:, -1] @ self.mixes  # (B, M)
        if not ((pivots > 0).all() and (ssr > SMALLEST_PIVOT * squares).all()):
            return None
        log_det = np.log(pivots[:-1]).sum(axis=0) - np.log(self.mixes[-1])
        logs = np.log(models.prior) + log_marginal(ssr, df_resid, log_det)
        # With L the factor of the K terms, their covariance is the inverse of L L'.
        mixes = np.einsum("kj,ijbm->bkim", self.to_terms, _inverse(lower[:-1]))
        centres = np.einsum("bkim,ibm->bkm", mixes, lower[-1])
        variances = ssr / df_resid * cost[:, None] * widening(models) ** 2
        scales = np.sqrt(np.sum(mixes**2, axis=2) * variances[:, None]) + TINY
        weights = probabilities(logs).repeat(len(self.to_terms), axis=0)
        flat = (each.reshape(weights.shape) for each in (centres, scales))
        return Marginals.of(weights, next(flat), next(flat), df_resid)

    def _moments(self, y: Array, sigma: Array) -> Array:
        """Return what `mixes` combines, (B, pairs of variables, 3 filters + 1).

        The pairs run down the lower triangle, a column at a time.
        """
        precision, count = sigma[:, 1:] ** -2, len(self.rows)
        i, j = np.triu_indices(count + 1)
        first = np.column_stack([np.tile(self.rows[:, 0], (len(y), 1)), y[:, 0]])
        moments = np.empty((len(y), len(i), len(self.mixes)))
        moments[..., -1] = first[:, i] * first[:, j] / sigma[:, :1] ** 2
        of_terms = (precision @ self.products.T).reshape(
            len(y), -1, len(self.mixes) - 1
        )
        # The state at the start has a normal prior, with the variance of a shock.
        of_terms[:, 0, ::3] += sigma[:, :1] ** -2
        both, of_series = np.array([difference(y), y[:, :-1]]), list[Array]()
        for (short_run, _), terms in zip(
            self.models.groups, self.filtered, strict=True
        ):
            d, x = filtered = short_run(both)
            weighted = filtered * precision
            (dd, dx), (xd, xx) = (np.hsplit(each @ terms.T, 2) for each in weighted)
            own = dot(weighted[0], d), 2 * dot(weighted[0], x), dot(weighted[1], x)
            of_series += map(np.column_stack, zip((dd, dx + xd, xx), own, strict=True))
        moments[:, j < count, :-1] = of_terms
        moments[:, j == count, :-1] = np.stack(of_series, axis=-1)
        return moments

    def _factor(self, moments: Array) -> tuple[Array, Array]:
        """Return the last rows (K + 1, K, B, M) of the factor, and all its pivots."""
        size, batch = len(self.rows) + 1, (len(moments), len(self.models))
        by_pair = np.ascontiguousarray(moments.swapaxes(0, 1))
        lower, pivots = np.empty((size, size, *batch)), np.empty((size, *batch))
        with np.errstate(all="ignore"):
            for k in range(size):
                own, by_pair = by_pair[: size - k], by_pair[size - k :]
                column = (own.reshape(-1, own.shape[-1]) @ self.mixes).reshape(
                    -1, *batch
                )
                column -= np.einsum("ij...,j...->i...", lower[k:, :k], lower[k, :k])
                pivots[k] = column[0]
                np.multiply(column, 1 / np.sqrt(column[0]), out=lower[k:, k])
        shown = len(self.to_terms)
        return lower[-shown - 1 :, -shown - 1 : -1].copy(), pivots


@lru_cache(maxsize=2)
def shared_terms(terms: Terms, unit_root: bool) -> SharedTerms:
    return SharedTerms(terms, unit_root)


def _inverse(lower: Array) -> Array:
    """Invert lower triangular matrices whose batch axes come last."""
    inverse = np.zeros(lower.shape)
    for k in range(len(lower)):
        inverse[k, :k] = -np.einsum("j...,ji...->i...", lower[k, :k], inverse[:k, :k])
        inverse[k, k] = 1.0
        inverse[k] /= lower[k, k]
    return inverse
