"""Each short-run model's likelihood under a unit root, and under mean reversion.

This is the fast kernel of `marginal.py` for models whose lags are fitted.

With x the level, d the change and z the terms besides a constant, a model is

    d_t = -g phi(1) x_{t-1} + alpha + beta' (dz_t + g z_{t-1}) + lags of d
          + sigma_t (e_t + theta e_{t-1}),

where g = c / T is the local-to-unity parameter and phi(1) is one less the sum of the
lag coefficients. The null is g = alpha = 0. Under the alternative alpha is normal with
variance k v(g, theta), from an initial condition with k times the stationary variance.

Weight the rows by 1 / sigma, divide by 1 + theta L, and partial out the lags and the
q slopes beta. Let u be what is left of d + g phi(1) x, and i of the constant. Then

    SSR(g, k) = u'u - E + E / (1 + k v i'i),    E = (i'u)^2 / i'i,

    ln L(g, k) = -((T - q) ln SSR(g, k) + ln(1 + k v i'i) + ln det) / 2,

and under the null SSR = u'u. The determinant is that of the slopes' moments and of the
moving average. The alternative averages L over g and k.

Shapes in the comments use B for series, M for models, G and K for the values of g and
k, and V for the variables d, x and the rows that span every deterministic regressor.
"""

from __future__ import annotations

import math
from collections.abc import Sequence
from functools import partial
from typing import NamedTuple

import numpy as np

from volroot.averaging.grid import ShortRunModels, doubling_grid
from volroot.averaging.marginal import log_marginal, log_sum_exp, probabilities
from volroot.averaging.moments import CHANGE, FIXED, LEVEL, ModelMoments, in_tiles
from volroot.averaging.tuning import RATIO
from volroot.numerics.arrays import TINY, Array, difference
from volroot.numerics.filters import cumulate
from volroot.numerics.regression import COLLINEAR, eliminate, eliminations
from volroot.numerics.terms import Terms

# Values that the small matrices of a tile of series may hold, to stay in cache.
ALGEBRA_TILE = 600_000
# Where u, i and the first regressor of beta stand in the regression at one value of g.
TARGET, CONSTANT, SLOPES = 0, 1, 2


def reversion_grid(length: int, smallest_c: float) -> tuple[Array, Array]:
    """Return the values of g under the alternative, and their prior."""
    return doubling_grid(length, smallest_c, 0.8, (1.0, 1.5), RATIO.decay)


def start_variance(g: Array, theta: Array) -> Array:
    """Return v(g, theta), of shape (G, M): the variance of alpha if k is one."""
    g = g[:, None]
    return g * ((1 + theta) ** 2 - 2 * g * theta) / (2 - g)


def log_determinant(
    flat: Sequence[Array], with_priors: Sequence[tuple[Array, float]] = ()
) -> Array:
    """Return ln det of the slopes' moments, from the pivot of each slope.

    A slope has a flat prior, or else comes with the variance of a normal one.
    """
    product = math.prod(1 + variance * pivot for pivot, variance in with_priors)
    return sum((np.log(pivot) for pivot in flat), np.log(product))


def log_likelihoods(
    moments: tuple[Array, Array, Array],
    floor: Array,
    df_resid: int,
    log_det: Array,
    alpha_variance: Array,
    prior: Array,
) -> tuple[Array, Array]:
    """Return ln L under the null, and ln of the average of L(g, k).

    `moments` are u'u, i'u and i'i. They and `log_det` have shape (1 + G, ...), the null
    first. `df_resid` is T - q, `alpha_variance` is k v (G, K, ...), and `prior` (G K,).
    This is most of the work of a draw, so the large array is changed in place.
    """
    uu, iu, ii = moments[0], moments[1][1:], np.abs(moments[2][1:])
    has_slopes, log_det = log_det.ndim > 0, np.broadcast_to(log_det, uu.shape)
    null = log_marginal(np.maximum(uu[0], floor), df_resid, log_det[0])
    explained = iu**2 / (ii + TINY)  # E
    shrinkage = alpha_variance * ii[:, None]  # (G, K, ...)
    shrinkage += 1  # 1 + k v i'i
    ssr = explained[:, None] / shrinkage
    ssr += np.maximum(uu[1:] - explained, floor)[:, None]
    log_l = np.log(ssr, out=ssr)
    log_l *= df_resid
    log_l += np.log(shrinkage, out=shrinkage)
    if has_slopes:
        log_l += log_det[1:, None]
    log_l *= -0.5
    return null, log_sum_exp(log_l.reshape(-1, *null.shape), prior)


class ModelFits(NamedTuple):
    """For each series and model: log likelihood times prior, and lag coefficients.

    `ar` (..., models, lags) is from the regression that leaves the level free, and
    `null_lag_sum` from the one without level or terms.
    """

    null: Array
    alternative: Array
    ar: Array
    null_lag_sum: Array

    def log_ratio(self, allowed: Array | bool = True) -> Array:
        """Return the log of the averaged alternative over the averaged null."""
        both = np.where(allowed, [self.alternative, self.null], -np.inf)
        alternative, null = log_sum_exp(np.moveaxis(both, -1, 0))
        return alternative - null

    @property
    def weights(self) -> Array:
        """Each model's posterior probability, under both hypotheses together."""
        return probabilities(np.logaddexp(self.null, self.alternative))


class Likelihoods:
    """Fits short-run models to batches of series that have these terms.

    The `odds` of the initial condition's variances are by default the usual ones.
    """

    def __init__(
        self, terms: Terms, models: ShortRunModels, odds: Sequence[float] = ()
    ) -> None:
        self.terms, self.models = terms, models
        self.length = length = terms.basis.shape[-1] - 1
        self.z = self._regressors()  # (q, T + 1)
        self.moments = ModelMoments(self.z, terms.has_constant, models)
        self.model_log_prior = models.log_prior(length)[:, None]  # (M, 1)
        g, prior = reversion_grid(length, self._smallest_c())
        odds = odds or RATIO.initial_odds
        self.start_prior = np.outer(prior, odds).ravel() / sum(odds)  # (G K,)
        k, v = np.array(RATIO.initial_variances), start_variance(g, models.theta)
        self.alpha_variance = (k[:, None] * v[:, None])[..., None]  # (G, K, M, 1)
        # The null comes first.
        self.regressions = self._regressions(np.append(0.0, g))

    # `shapes/likelihood.py` overrides these three.

    def _regressors(self) -> Array:
        """Return z: the terms, besides a constant, whose slopes are fitted."""
        terms = self.terms
        return cumulate(terms.differenced) if terms.has_constant else terms.basis

    def _smallest_c(self) -> float:
        return RATIO.smallest_c[self.terms.trending]

    def _cost_of_slopes(self, pivots: list[Array], sigma: Array) -> tuple[int, Array]:
        """Return q, and the log determinant of the slopes' moments from its pivots."""
        return len(pivots), log_determinant(pivots)

    def _regressions(self, grid: Array) -> Array:
        """Return the regression at each g as mixes of variables: (1 + G, 2 + q, V)."""
        fixed, g = self.moments.fixed, grid[:, None, None]
        mixes = np.zeros((len(grid), SLOPES + len(self.z), FIXED + len(fixed)))
        # d + g x
        mixes[:, TARGET, CHANGE], mixes[:, TARGET, LEVEL] = 1.0, grid
        if self.terms.has_constant:
            mixes[:, CONSTANT, FIXED:] = self.moments.constant
        # dz + g z
        mixes[:, SLOPES:, FIXED:] = difference(self.z) @ fixed.T
        mixes[:, SLOPES:, FIXED:] += g * (self.z[:, :-1] @ fixed.T)
        return mixes

    def __call__(self, y: Array, sigma: Array, *, each_lag: bool = True) -> ModelFits:
        """Fit series (..., T + 1) with standard deviations (T,) or (..., T).

        Without `each_lag`, ``ar`` holds only the sum of the lag coefficients.
        """
        batch, lags = y.shape[:-1], self.models.orders[-1]
        y = y.reshape(-1, self.length + 1)
        sigma = sigma if sigma.ndim == 1 else sigma.reshape(len(y), -1)
        lag_mixes = np.eye(lags) if each_lag else np.ones((1, lags))
        step = ALGEBRA_TILE // (len(self.models) * self.regressions.size)
        fields = in_tiles(partial(self._fit, lag_mixes), y, sigma, step)
        return ModelFits(*(f.T.reshape(*batch, *f.shape[-2::-1]) for f in fields))

    def _fit(self, lag_mixes: Array, y: Array, sigma: Array) -> tuple[Array, ...]:
        """Return the fields of `ModelFits`, with their axes reversed."""
        # (mixes + V, V, M, B). A mix's row ends as minus that mix of lag coefficients.
        gram, ma_log_det, sum_of_squares = self.moments(y, sigma, lag_mixes)
        mixes = len(lag_mixes)
        null_lag_sum = -gram[:mixes, CHANGE].sum(axis=0)  # (M, B)
        *_, given_all = eliminations(gram, gram.shape[1] - 1)
        ar = -given_all[:mixes, CHANGE]  # (mixes, M, B)
        phi_one = np.maximum(1 - ar.sum(axis=0), RATIO.least_phi_at_one)  # (M, B)

        left, q, log_det = self._without_slopes(gram[mixes:], phi_one, sigma)
        # However good the fit, rounding leaves this much of the sum of squares.
        floor = COLLINEAR * sum_of_squares + TINY
        null, alternative = log_likelihoods(
            (left[TARGET, TARGET], left[TARGET, CONSTANT], left[CONSTANT, CONSTANT]),
            floor,
            self.length - q,
            log_det,
            self.alpha_variance,
            self.start_prior,
        )
        common = self.model_log_prior - ma_log_det / 2
        return null + common, alternative + common, ar, null_lag_sum

    def _without_slopes(
        self, gram: Array, phi_one: Array, sigma: Array
    ) -> tuple[Array, int, Array]:
        """Return the moments (2, 2, 1 + G, M, B) of u and i, with q and ln det."""
        # x becomes phi(1) x.
        gram[LEVEL] *= phi_one
        gram[:, LEVEL] *= phi_one
        # R gram R' for the regression R at each g, as two matrix products.
        count, size, variables = self.regressions.shape
        rows = self.regressions.reshape(-1, variables) @ gram.reshape(variables, -1)
        moments = self.regressions[:, None] @ rows.reshape(count, size, variables, -1)
        moments = np.moveaxis(moments.reshape(count, size, size, *phi_one.shape), 0, 2)
        pivots = []
        for _ in self.z:
            moments, pivot = eliminate(moments)
            pivots.append(phi_one**2 * np.maximum(pivot, TINY))
        q, log_det = self._cost_of_slopes(pivots, sigma)
        return moments, q, log_det
