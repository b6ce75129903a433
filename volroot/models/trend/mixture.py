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
from volroot.models.trend.tuning import TREND
from volroot.numerics.arrays import TINY, Array, difference, residualise
from volroot.numerics.smoothing import slow_volatility
from volroot.numerics.terms import Terms

NEGLIGIBLE = 1e-7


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

    def below(self, rows: Array, values: Array) -> Array:
        """Return the weight of each combination below its value."""
        from scipy.special import stdtr

        centres, scales = self.of_combinations(rows)
        return np.asarray(
            self.weights @ stdtr(self.freedom, (values - centres) / scales)
        )

    def interval(self, rows: Array, alpha: float) -> Array:
        """Return the ends (2, K) that leave out alpha / 2 on each side."""
        from scipy.optimize import brentq
        from scipy.special import stdtr, stdtrit

        def excess(x: float, centres: Array, scales: Array, level: float) -> float:
            return float(
                self.weights @ stdtr(self.freedom, (x - centres) / scales) - level
            )

        ends = np.empty((2, len(rows)))
        reach = 1 - stdtrit(self.freedom, alpha / 2)
        for k, (b, se) in enumerate(
            zip(*(a.T for a in self.of_combinations(rows)), strict=True)
        ):
            bounds = np.min(b - reach * se), np.max(b + reach * se)
            for side, level in enumerate((alpha / 2, 1 - alpha / 2)):
                ends[side, k] = brentq(excess, *bounds, (b, se, level), 1e-9 * se.min())
        return ends


def fit_mixture(y: Array, terms: Terms, unit_root: bool) -> Mixture:
    """Fit every model by GLS, and weight it by its restricted likelihood and prior."""
    n, q, gaps = len(y), len(terms), whole_steps(terms.elapsed)
    models = error_models(int(gaps.sum()) + 1, unit_root)
    drift = (terms if terms.spans(1) else terms.with_trend("ct")).differenced
    steps = per_step(residualise(difference(y), drift), gaps)
    sigma = slow_volatility(steps)
    sigma = sigma / np.exp(np.log(sigma).mean())
    gram, of_errors = whitened_moments(models, np.vstack([terms.basis, y]), sigma, gaps)
    ssr, of_terms = integrate_out(gram)
    log_likelihoods = log_marginal(ssr, n - q, of_terms + of_errors)
    weights = probabilities(np.log(models.prior) + log_likelihoods)
    kept = weights > NEGLIGIBLE
    inverse, is_unit_root = np.linalg.inv(gram[kept, :-1, :-1]), models.g[kept] == 0
    slopes = np.einsum("mij,mj->mi", inverse, gram[kept, :-1, -1])
    variances = ssr[kept] / (n - q) * _cost_of_weights(steps, sigma[1:])
    variances[is_unit_root] *= TREND.unit_root_widening**2
    return Mixture(
        weights[kept] / weights[kept].sum(),
        slopes[:, -q:],
        inverse[:, -q:, -q:] * variances[:, None, None],
        n - q,
        is_unit_root,
    )


def _cost_of_weights(steps: Array, sigma: Array) -> float:
    """Return White's variance of a weighted mean over the usual one, if it is more."""
    squares = (steps / sigma) ** 2
    ratio = np.average(squares, weights=sigma**-2) / (squares.mean() + TINY)
    return max(float(ratio), 1.0) if TREND.whites_floor else 1.0


def newey_west(y: Array, basis: Array, lags: int) -> Array:
    """Return the usual covariance (q, q) of least squares on an orthonormal basis."""
    scores = basis * residualise(y, basis)
    total = scores @ scores.T
    for lag in range(1, lags + 1):
        products = scores[:, lag:] @ scores[:, :-lag].T
        total += (1 - lag / (lags + 1)) * (products + products.T)
    return total
