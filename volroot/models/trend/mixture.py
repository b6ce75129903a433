"""The coefficients' distribution: a t for each model of the errors, by likelihood."""

from __future__ import annotations

from dataclasses import dataclass

import numpy as np

from volroot.averaging.grid import (
    ErrorModels,
    ShortRunFilter,
    ShortRunModels,
    default_ma_bound,
    doubling_grid,
)
from volroot.averaging.holes import (
    per_step,
    whitened_moments,
    whole_steps,
)
from volroot.averaging.marginal import integrate_out, log_marginal, probabilities
from volroot.models.trend.marginals import NEGLIGIBLE, Marginals
from volroot.models.trend.tuning import TREND
from volroot.numerics.arrays import TINY, Array, dot, residualise
from volroot.numerics.regression import driftless_steps
from volroot.numerics.smoothing import slow_volatility
from volroot.numerics.terms import Terms


def error_models(n: int, unit_root: bool) -> ErrorModels:
    """Return each value of g with every short run."""
    g, prior = doubling_grid(n, TREND.smallest_c, 0.7, (0.85, 1.0, 1.3), TREND.decay)
    roots = [*zip(g, (1 - TREND.unit_root) * prior, strict=True)]
    roots += [(0.0, TREND.unit_root)] * unit_root
    thetas = ShortRunModels.up_to(0, default_ma_bound(n, trending=True)).thetas
    others = [ShortRunFilter(phi=phi) for phi in TREND.autoregressions]
    others += [ShortRunFilter(theta=theta) for theta in thetas]
    filters = {ShortRunFilter(): 0.5} | dict.fromkeys(others, 0.5 / len(others))
    return ErrorModels.of((f, g, v * w) for f, v in filters.items() for g, w in roots)


@dataclass(frozen=True, eq=False)
class Mixture:
    """The `weights` (M,) of the likely models, and their estimates on the basis.

    The coefficients are t with `freedom` degrees of freedom, around `centres` (M, q),
    with the scale matrices `covariances` (M, q, q).
    """

    weights: Array
    centres: Array
    covariances: Array
    freedom: int
    has_unit_root: Array

    def of_combinations(self, rows: Array) -> tuple[Array, Array]:
        """Return the centres and scales (M, K) of K combinations of them."""
        variances = np.sum((rows @ self.covariances) * rows, axis=-1)
        return self.centres @ rows.T, np.sqrt(np.maximum(variances, 0)) + TINY

    def marginals(self, rows: Array) -> Marginals:
        """Return the distribution of each of those."""
        centres, scales = (each.T for each in self.of_combinations(rows))
        return Marginals.of(self.weights, centres, scales, self.freedom)


def fit_mixture(y: Array, terms: Terms, unit_root: bool) -> Mixture:
    """Fit every model by GLS, and weight it by its restricted likelihood and prior."""
    n, q, gaps = len(y), len(terms), whole_steps(terms.elapsed)
    models = error_models(int(gaps.sum()) + 1, unit_root)
    sigma, cost = volatility_of(per_step(driftless(y, terms), gaps))
    gram, of_errors = whitened_moments(models, np.vstack([terms.basis, y]), sigma, gaps)
    ssr, of_terms = integrate_out(gram)
    log_likelihoods = log_marginal(ssr, n - q, of_terms + of_errors)
    weights = probabilities(np.log(models.prior) + log_likelihoods)
    kept = weights > NEGLIGIBLE
    inverse, is_unit_root = np.linalg.inv(gram[kept, :-1, :-1]), models.g[kept] == 0
    slopes = np.einsum("mij,mj->mi", inverse, gram[kept, :-1, -1])
    variances = ssr[kept] / (n - q) * cost * widening(models)[kept] ** 2
    return Mixture(
        weights[kept] / weights[kept].sum(),
        slopes[:, -q:],
        inverse[:, -q:, -q:] * variances[:, None, None],
        n - q,
        is_unit_root,
    )


def widening(models: ErrorModels) -> Array:
    """Return the factor by which each model's standard errors are raised."""
    return np.where(models.g == 0, TREND.unit_root_widening, 1.0)


def driftless(y: Array, terms: Terms) -> Array:
    """Return the changes less the terms and any drift."""
    return driftless_steps(y, terms if terms.spans(1) else terms.with_trend("ct"))


def volatility_of(steps: Array) -> tuple[Array, Array]:
    """Return standard deviations with a geometric mean of one, and what they cost.

    That is White's variance of a weighted mean over the usual one, if it is more.
    """
    sigma = slow_volatility(steps)
    sigma = sigma / np.exp(np.log(sigma).mean(axis=-1, keepdims=True))
    precision = sigma[..., 1:] ** -2
    squares = steps**2 * precision
    ratio = dot(squares, precision) / precision.sum(axis=-1)
    ratio = ratio / (squares.mean(axis=-1) + TINY)
    return sigma, np.maximum(ratio * TREND.whites_floor, 1.0)


def newey_west(y: Array, basis: Array, lags: int) -> Array:
    """Return the usual covariance (q, q) of least squares on an orthonormal basis."""
    scores = basis * residualise(y, basis)
    total = scores @ scores.T
    for lag in range(1, lags + 1):
        products = scores[:, lag:] @ scores[:, :-lag].T
        total += (1 - lag / (lags + 1)) * (products + products.T)
    return total
