"""Fitting the models from which the bootstrap draws a unit root process."""

from __future__ import annotations

from dataclasses import dataclass, replace

import numpy as np

from volroot.averaging.grid import ShortRunModels, default_ma_bound
from volroot.averaging.marginal import probabilities
from volroot.averaging.ratio_kernel import Likelihoods, ModelFits
from volroot.averaging.tuning import RATIO
from volroot.components.lags import LagRule
from volroot.inference.processes import (
    Process,
    ProcessMixture,
    starting_value,
    stationary,
)
from volroot.numerics.arrays import Array
from volroot.numerics.filters import ar_filter, whiten
from volroot.numerics.outliers import multiplier_dates
from volroot.numerics.regression import (
    adf_blocks,
    coefficients,
    driftless_steps,
    factor,
    terms_in_play,
)
from volroot.numerics.smoothing import pilot_weights
from volroot.numerics.terms import Terms

NEGLIGIBLE_WEIGHT = 1e-3


def _white_noise(y: Array, terms: Terms, weights: Array) -> Process:
    """Return the model that takes the differences as they are for the shocks."""
    steps = driftless_steps(y, terms, weights)
    start = starting_value(y, terms)
    return Process(steps, start=start, dates=multiplier_dates(steps))


def _weights(y: Array, terms: Terms, sigma: Array | None) -> Array:
    return pilot_weights(driftless_steps(y, terms)) if sigma is None else 1 / sigma


def _candidates(n: int, terms: Terms, rule: LagRule) -> ShortRunModels:
    bound = default_ma_bound(n - 1, terms.trending)
    if rule.lags in ("aic", "bic"):
        bound = max(bound, RATIO.short_lag_ma_bound)
    return ShortRunModels.up_to(rule.largest(n, len(terms)), bound)


@dataclass(frozen=True, eq=False)
class SieveFits:
    """Candidate models of the short run, and how well each fits each series."""

    models: ShortRunModels
    fits: ModelFits
    #: The series, terms and rule, if the fits were made ahead for a whole batch.
    source: tuple[Array, Terms, LagRule] | None = None

    def row(self, number: int) -> SieveFits:
        source = self.source and (self.source[0][number], *self.source[1:])
        return SieveFits(
            self.models, ModelFits(*(f[number] for f in self.fits)), source
        )

    def model_weights(self, null: bool = True, alternative: bool = True) -> Array:
        """Return each model's posterior probability under these hypotheses."""
        logs = np.array([self.fits.null, self.fits.alternative])[[null, alternative]]
        return probabilities(np.logaddexp.reduce(logs))

    def lasting_shares(self) -> tuple[Array, Array]:
        """Return how much of a shock lasts in each unit root model, and its weight."""
        lasting = self.models.lasting_shares(self.fits.null_lag_sum)
        return lasting, self.model_weights(alternative=False)

    def serves(self, y: Array, terms: Terms, rule: LagRule) -> bool:
        """Whether they hold here: a test's own draws may fit another series."""
        if self.source is None:
            return True
        return self.source[1:] == (terms, rule) and np.array_equal(self.source[0], y)


def fit_models(y: Array, terms: Terms, rule: LagRule, sigma: Array | None) -> SieveFits:
    """Fit the models among which a rule's draws are shared, to a batch of series."""
    models = _candidates(y.shape[-1], terms, rule)
    fits = Likelihoods(terms, models)(y, 1 / _weights(y, terms, sigma))
    return SieveFits(models, fits, (y, terms, rule))


def fit_sieve(
    y: Array,
    terms: Terms,
    rule: LagRule,
    sigma: Array | None,
    fitted: SieveFits | None = None,
) -> Process:
    """Impose the unit root, and model the differences with volatility weights.

    A fixed lag count gives that autoregression, and a rule a mixture of models:
    those in `fitted`, or else those of :func:`fit_models`.
    """
    weights, order = _weights(y, terms, sigma), rule.largest(len(y), len(terms))
    if isinstance(rule.lags, str):
        if fitted is None or not fitted.serves(y, terms, rule):
            fitted = fit_models(y, terms, rule, 1 / weights)
        return mix_models(y, terms, weights, fitted.models, fitted.fits)
    plain = _white_noise(y, terms, weights)
    if order == 0:
        return plain
    # Without the level in the regression, a sample that happens to revert passes
    # that on to its own draws, and the test rejects too rarely.
    blocks = adf_blocks(y, order, terms_in_play(terms.basis, order))
    ar = stationary(coefficients(factor(blocks, weights[order:]))[-order - 1 : -1])
    return replace(plain, shocks=ar_filter(plain.shocks, ar), ar=ar)


def mix_models(
    y: Array, terms: Terms, weights: Array, models: ShortRunModels, fits: ModelFits
) -> ProcessMixture:
    """Share the draws among short-run models by how well each fits one series.

    The fit under the alternative counts too. The differences of a stationary series
    look like a moving average that all but cancels the unit root; draws from that
    model alone would look stationary, and the plainest rejections would be lost.
    """
    plain, shares = _white_noise(y, terms, weights), fits.weights
    ranked = np.argsort(-shares)[: np.count_nonzero(shares > NEGLIGIBLE_WEIGHT)]
    parts = [
        with_short_run(plain, fits.ar[k, : models.order[k]], models.theta[k])
        for k in ranked
    ]
    return ProcessMixture.of(parts, shares[ranked])


def with_short_run(plain: Process, ar: Array, ma: float) -> Process:
    """Return the process that has these dynamics, and the same changes as `plain`."""
    ar = stationary(ar)
    shocks = whiten(ar_filter(plain.shocks, ar), ma)
    return replace(plain, shocks=shocks, ar=ar, ma=float(ma))
