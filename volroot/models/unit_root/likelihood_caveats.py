"""Where the verdict of the likelihood ratio test deserves a second look."""

from __future__ import annotations

import numpy as np

from volroot.averaging.posterior import probabilities
from volroot.averaging.ratio_kernel import SPREAD_PRIOR, Likelihoods
from volroot.averaging.shapes.likelihood import ShapeFits
from volroot.averaging.short_run import ShortRunModels
from volroot.core.results import Caveat
from volroot.data.sample import Sample
from volroot.inference.distributions import Distribution
from volroot.inference.sieve import SieveFits
from volroot.numerics.arrays import Array
from volroot.numerics.smoothing import volatility_follows_level
from volroot.numerics.terms import Terms

# A model nearly cancels the unit root if no more than this share of a shock lasts.
SMALL_LASTING_SHARE = 0.45
# The prior over the start without its two wide spreads.
ORDINARY_START = np.array([0.5, 0.5, 0.0, 0.0])
LARGEST_USUAL_LEVEL = 0.1
LEVEL_EFFECT = "Volatility rises and falls with the level of the series."


def distant_start(
    y: Array,
    terms: Terms,
    sigma: Array,
    models: ShortRunModels,
    statistic: float,
    distribution: Distribution,
    averaged: bool,
) -> list[Caveat]:
    """Take off the statistic what it owes to the widest spreads of the start.

    Unless it is `averaged` over shapes or altered, it is the ratio for `terms`.
    """

    def ratio(prior: Array) -> float:
        fits = Likelihoods(terms, models, prior)(y, sigma, each_lag=False)
        return float(fits.log_ratio())

    near = ratio(ORDINARY_START)
    if averaged:
        near += statistic - ratio(SPREAD_PRIOR)
    bend = (
        "A trend that curves looks the same: try trend='ctt'."
        if terms.trending
        else "A drift that fades looks the same: check the plot, and try a trend."
    )
    text = (
        "The rejection rests on the series starting unusually far from its "
        f"deterministic terms and then closing the gap. {bend}"
    )
    return [Caveat(text, distribution.pvalue(near), on_rejection=True)]


def level_effect(sample: Sample, sigma: Array) -> list[Caveat]:
    if not volatility_follows_level(sample.values, sigma):
        return []
    text = (
        f"{LEVEL_EFFECT} The draws do "
        "not copy that, so before you rely on this rejection, compare with "
        f"{'the series in logs, or with ' * bool(sample.values.min() > 0)}ADFTest, "
        "which does not weight."
    )
    return [Caveat(text, on_rejection=True)]


def _lasting(models: ShortRunModels, lag_sum: Array | None) -> Array:
    return (1 + models.theta) / (
        1 if lag_sum is None else np.maximum(1 - lag_sum, 0.01)
    )


def lasting_shares(fitted: SieveFits | ShapeFits) -> tuple[Array, Array]:
    """Return how much of a shock lasts in each unit root model, and its weight."""
    if isinstance(fitted, SieveFits):
        return _lasting(fitted.models, fitted.fits.null_lag_sum), probabilities(
            fitted.fits.null
        )
    weights = fitted.weights(alternative=False).values()
    lasting = [_lasting(fit.models, fit.null_lag_sum) for fit in fitted.fits.values()]
    return np.concatenate(lasting), np.concatenate([w.sum(axis=-1) for w in weights])


def small_permanent_part(
    lasting: Array, weights: Array, ma_bound: float
) -> list[Caveat]:
    order = np.argsort(lasting)
    median = lasting[order][np.searchsorted(weights[order].cumsum(), 0.5)]
    if median > SMALL_LASTING_SHARE:
        return []
    nearer = -0.5 if ma_bound < -0.55 else ma_bound / 2
    text = (
        "Any permanent part of the series is small: in the likeliest unit root "
        f"models only about {median:.0%} of a shock lasts, which is hard to tell "
        "from none. If you would count so little as stationary, say so with "
        f"ma_bound, as in ma_bound={nearer:.2g}."
    )
    return [Caveat(text)]
