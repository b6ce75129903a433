"""Each short-run model's likelihood under a unit root, and under mean reversion.

With x the level, d the change and z the terms besides a constant, a model is

    d_t = -g phi(1) x_{t-1} + alpha + beta' (dz_t + g z_{t-1}) + lags of d
          + sigma_t (e_t + theta e_{t-1}),

where g = c / T is the speed of reversion and phi(1) is one less the sum of the lag
coefficients. The null is g = alpha = 0. Under the alternative alpha is normal with
variance k v(g, theta): that of a start k times as variable as the stationary series.

Weight the rows by 1 / sigma, divide by 1 + theta L, and partial out the lags and the
q slopes beta. Let u be what is left of d + g phi(1) x, and i of the constant. Then

    SSR(g, k) = u'u - E + E / (1 + k v i'i),    E = (i'u)^2 / i'i,

    ln L(g, k) = -((T - q) ln SSR(g, k) + ln(1 + k v i'i) + ln det) / 2,

and under the null SSR = u'u. The determinant is that of the slopes' moments and of the
moving average. The alternative averages L over g and k.

Shapes in the comments use B for series, M for models, G for speeds, K for spreads, and
V for the variables d, x and the rows that span every deterministic regressor.
"""

from __future__ import annotations

import math
from collections.abc import Sequence
from functools import partial
from typing import NamedTuple

import numpy as np

from volroot.averaging.moments import CHANGE, FIXED, LEVEL, ModelMoments, in_tiles
from volroot.averaging.posterior import log_sum_exp, probabilities
from volroot.averaging.short_run import ShortRunModels
from volroot.numerics.arrays import TINY, Array, difference
from volroot.numerics.filters import cumulate
from volroot.numerics.regression import COLLINEAR, eliminate, eliminations
from volroot.numerics.terms import Terms

# The values of k, and their prior.
SPREADS = np.array([0.25, 1.0, 5.0, 25.0])
SPREAD_PRIOR = np.array([3, 3, 2, 3]) / 11
SPEED_PRIOR_DECAY = 0.7
# A floor under phi(1), without which lags that sum to one would rule out reversion.
SMALLEST_DAMPING = 0.1
# Values that the small matrices of a tile of series may hold, to stay in cache.
ALGEBRA_TILE = 600_000
# Where u, i and the first regressor of beta stand in the regression at one speed.
TARGET, CONSTANT, SLOPES = 0, 1, 2


def reversion_speeds(length: int, smallest_c: float) -> tuple[Array, Array]:
    """Return g = c / T, doubling up to white noise and beyond, and its prior."""
    c = smallest_c * 2.0 ** np.arange(30)
    speeds = np.append(c[c < 0.8 * length] / length, [1.0, 1.5])
    prior = SPEED_PRIOR_DECAY ** np.arange(len(speeds))
    return speeds, prior / prior.sum()


def start_variance(speeds: Array, theta: Array) -> Array:
    """Return v(g, theta), of shape (G, M): the variance of alpha if k is one."""
    g = speeds[:, None]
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
    freedom: int,
    log_det: Array,
    alpha_variance: Array,
    prior: Array,
) -> tuple[Array, Array]:
    """Return ln L under the null, and ln of the average of L(g, k).

    `moments` are u'u, i'u and i'i. They and `log_det` have shape (1 + G, ...), the null
    first. `freedom` is T - q, `alpha_variance` is k v (G, K, ...), and `prior` (G K,).
    This is most of the work of a draw, so the large array is changed in place.
    """
    uu, iu, ii = moments[0], moments[1][1:], np.abs(moments[2][1:])
    has_slopes, log_det = log_det.ndim > 0, np.broadcast_to(log_det, uu.shape)
    null = -(freedom * np.log(np.maximum(uu[0], floor)) + log_det[0]) / 2
    explained = iu**2 / (ii + TINY)  # E
    shrinkage = alpha_variance * ii[:, None]  # (G, K, ...)
    shrinkage += 1  # 1 + k v i'i
    ssr = explained[:, None] / shrinkage
    ssr += np.maximum(uu[1:] - explained, floor)[:, None]
    log_l = np.log(ssr, out=ssr)
    log_l *= freedom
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
        """Each model's share of the null and alternative likelihoods together."""
        return probabilities(np.logaddexp(self.null, self.alternative))


class Likelihoods:
    """Fits short-run models to batches of series that have these terms."""

    def __init__(
        self, terms: Terms, models: ShortRunModels, spread_prior: Array = SPREAD_PRIOR
    ) -> None:
        self.terms, self.models = terms, models
        self.length = length = terms.basis.shape[-1] - 1
        self.z = self._regressors()  # (q, T + 1)
        self.moments = ModelMoments(self.z, terms.has_constant, models)
        self.model_log_prior = models.log_prior(length)[:, None]  # (M, 1)
        speeds, speed_prior = reversion_speeds(length, self._smallest_c())
        self.start_prior = np.outer(speed_prior, spread_prior).ravel()  # (G K,)
        v = start_variance(speeds, models.theta)
        self.alpha_variance = (SPREADS[:, None] * v[:, None])[..., None]  # (G, K, M, 1)
        # The null comes first, as a speed of zero.
        self.regressions = self._regressions(np.append(0.0, speeds))

    # The shapes of the mean in `shape_likelihood.py` override these three.

    def _regressors(self) -> Array:
        """Return z: the terms, besides a constant, whose slopes are fitted."""
        terms = self.terms
        return cumulate(terms.differenced) if terms.has_constant else terms.basis

    def _smallest_c(self) -> float:
        return 9.5 if self.terms.trending else 7.0

    def _cost_of_slopes(self, pivots: list[Array], sigma: Array) -> tuple[int, Array]:
        """Return q, and the log determinant of the slopes' moments from its pivots."""
        return len(pivots), log_determinant(pivots)

    def _regressions(self, speeds: Array) -> Array:
        """Return each speed's regression as mixes of variables: (1 + G, 2 + q, V)."""
        fixed, g = self.moments.fixed, speeds[:, None, None]
        mixes = np.zeros((len(speeds), SLOPES + len(self.z), FIXED + len(fixed)))
        # d + g x
        mixes[:, TARGET, CHANGE], mixes[:, TARGET, LEVEL] = 1.0, speeds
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
        *_, given_all = eliminations(gram, gram.shape[1] - 1, COLLINEAR)
        ar = -given_all[:mixes, CHANGE]  # (mixes, M, B)
        damping = np.maximum(1 - ar.sum(axis=0), SMALLEST_DAMPING)  # phi(1): (M, B)

        left, q, log_det = self._without_slopes(gram[mixes:], damping, sigma)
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
        self, gram: Array, damping: Array, sigma: Array
    ) -> tuple[Array, int, Array]:
        """Return the moments (2, 2, 1 + G, M, B) of u and i, with q and ln det."""
        # x becomes phi(1) x.
        gram[LEVEL] *= damping
        gram[:, LEVEL] *= damping
        # R gram R' for each speed's regression R, as two matrix products.
        speeds, size, variables = self.regressions.shape
        rows = self.regressions.reshape(-1, variables) @ gram.reshape(variables, -1)
        moments = self.regressions[:, None] @ rows.reshape(speeds, size, variables, -1)
        moments = np.moveaxis(moments.reshape(speeds, size, size, *damping.shape), 0, 2)
        pivots = []
        for _ in self.z:
            moments, pivot = eliminate(moments)
            pivots.append(damping**2 * np.maximum(pivot, TINY))
        q, log_det = self._cost_of_slopes(pivots, sigma)
        return moments, q, log_det
