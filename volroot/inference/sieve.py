"""Fitting the models from which the bootstrap draws a unit root process."""

from __future__ import annotations

from dataclasses import replace

import numpy as np

from volroot.arrays import Array
from volroot.components.filters import decayed_sum
from volroot.components.lags import LagRule
from volroot.components.likelihood import Likelihoods, ModelFits
from volroot.components.outliers import multiplier_dates
from volroot.components.regression import (
    adf_blocks,
    adf_factor,
    ar_filter,
    coefficients,
    factor,
)
from volroot.components.residuals import null_steps
from volroot.components.short_run import (
    ShortRunModels,
    default_ma_bound,
)
from volroot.components.smoothing import pilot_weights
from volroot.data.terms import Terms
from volroot.inference.bootstrap import (
    LARGEST_ROOT,
    NullMixture,
    NullModel,
    starting_value,
    stationary,
)

LARGEST_LAG_SUM = 0.95
NEGLIGIBLE_WEIGHT = 1e-3
# Beyond this, AIC and BIC often take no lag at all. Such draws look like white noise,
# and would put the critical value out of reach of any growth rate.
SHORT_LAG_MA_BOUND = -0.7


def _white_noise(y: Array, terms: Terms, weights: Array) -> NullModel:
    """Return the model that takes the differences as they are for the shocks."""
    steps = null_steps(y, terms, weights)
    start = starting_value(y, terms)
    return NullModel(steps, start=start, dates=multiplier_dates(steps))


def _weights(y: Array, terms: Terms, sigma: Array | None) -> Array:
    return pilot_weights(null_steps(y, terms)) if sigma is None else 1 / sigma


def _candidates(n: int, terms: Terms, rule: LagRule) -> ShortRunModels:
    bound = default_ma_bound(n - 1, terms.trending)
    if rule.lags in ("aic", "bic"):
        bound = max(bound, SHORT_LAG_MA_BOUND)
    return ShortRunModels.up_to(rule.largest(n, len(terms)), bound)


def fit_models(y: Array, terms: Terms, rule: LagRule, sigma: Array | None) -> ModelFits:
    """Fit the models among which a rule's draws are shared, to a batch of series."""
    models = _candidates(y.shape[-1], terms, rule)
    return Likelihoods(terms, models)(y, 1 / _weights(y, terms, sigma))


def fit_sieve(
    y: Array,
    terms: Terms,
    rule: LagRule,
    sigma: Array | None,
    fits: ModelFits | None = None,
) -> NullModel:
    """Impose the unit root, and model the differences with volatility weights.

    A fixed lag count gives that autoregression, and a rule a mixture of models.
    `fits` is what :func:`fit_models` gives, if it has been run already.
    """
    weights, order = _weights(y, terms, sigma), rule.largest(len(y), len(terms))
    if isinstance(rule.lags, str):
        fits = fits or fit_models(y, terms, rule, 1 / weights)
        return mix_models(y, terms, weights, _candidates(len(y), terms, rule), fits)
    plain = _white_noise(y, terms, weights)
    if order == 0:
        return plain
    # Without the level in the regression, a sample that happens to revert passes
    # that on to its own draws, and the test rejects too rarely.
    lower = factor(adf_blocks(y, order, terms.basis), weights[order:])
    ar = stationary(coefficients(lower)[len(terms) : -1])
    return replace(plain, shocks=ar_filter(plain.shocks, ar), ar=ar)


def mix_models(
    y: Array, terms: Terms, weights: Array, models: ShortRunModels, fits: ModelFits
) -> NullMixture:
    """Share the draws among short-run models by how well each fits one series.

    The fit under the alternative counts too. The differences of a stationary series
    look like a moving average that all but cancels the unit root; draws from that
    model alone would look stationary, and the plainest rejections would be lost.
    """
    plain, shares = _white_noise(y, terms, weights), fits.weights
    ranked = np.argsort(-shares)[: np.count_nonzero(shares > NEGLIGIBLE_WEIGHT)]
    ar, parts = fits.ar[ranked], []
    ar *= LARGEST_LAG_SUM / np.maximum(ar.sum(axis=-1, keepdims=True), LARGEST_LAG_SUM)
    for row, order in zip(ar, models.order[ranked], strict=True):
        row[:order] = stationary(row[:order])
    filtered = ar_filter(plain.shocks, ar) if ar.size else [plain.shocks] * len(ar)
    for model, row, shocks in zip(ranked, ar, filtered, strict=True):
        ma = float(models.theta[model])
        shocks = decayed_sum(shocks, -ma) if ma else shocks
        own = row[: models.order[model]]
        parts.append(NullModel(shocks, own, plain.start, ma=ma, dates=plain.dates))
    return NullMixture.of(parts, shares[ranked])


def fitted_root(u: Array, lags: int) -> float:
    """Return the dominant root of a detrended series, but at most one."""
    slopes = coefficients(adf_factor(u, lags))
    damping = max(1 - slopes[:-1].sum(), 1 - LARGEST_ROOT)
    return float(np.clip(1 + slopes[-1] / damping, -LARGEST_ROOT, 1.0))


def fit_root_sieve(u: Array, terms: Terms, rule: LagRule, root: float) -> NullModel:
    """Model a detrended series given its dominant root."""
    steps = u[1:] - root * u[:-1]
    ar = stationary(rule.shock_filter(steps, pilot_weights(steps), terms).ar)
    start, dates = starting_value(u, terms), multiplier_dates(steps)
    return NullModel(ar_filter(steps, ar), ar, start, root, dates=dates)
