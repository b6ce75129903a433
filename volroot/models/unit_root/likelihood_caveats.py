"""Where the verdict of the likelihood ratio test deserves a second look."""

from __future__ import annotations

import numpy as np

from volroot.averaging.ratio_kernel import Likelihoods
from volroot.averaging.short_run import ShortRunModels
from volroot.averaging.tuning import RATIO
from volroot.core.results import Caveat
from volroot.data.sample import Sample
from volroot.inference.distributions import Distribution
from volroot.numerics.arrays import Array
from volroot.numerics.smoothing import volatility_follows_level
from volroot.numerics.terms import Terms

# The odds of the initial condition's variances, without the two large ones.
ORDINARY_START = (1.0, 1.0, 0.0, 0.0)
LARGEST_USUAL_LEVEL = 0.1
LEVEL_EFFECT = "Volatility rises and falls with the level of the series."


def distant_start(
    y: Array,
    terms: Terms,
    sigma: Array,
    models: ShortRunModels,
    statistic: float,
    distribution: Distribution,
) -> list[Caveat]:
    """Take off the statistic what it owes to a widely spread initial condition."""

    def ratio(odds: tuple[float, ...]) -> float:
        fits = Likelihoods(terms, models, odds)(y, sigma, each_lag=False)
        return float(fits.log_ratio())

    near = statistic + ratio(ORDINARY_START) - ratio(RATIO.initial_odds)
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


def small_permanent_part(
    lasting: Array, weights: Array, ma_bound: float
) -> list[Caveat]:
    order = np.argsort(lasting)
    median = lasting[order][np.searchsorted(weights[order].cumsum(), 0.5)]
    if median > RATIO.small_lasting_share:
        return []
    nearer = -0.5 if ma_bound < -0.55 else ma_bound / 2
    text = (
        "Any permanent part of the series is small: in the likeliest unit root "
        f"models only about {median:.0%} of a shock lasts, which is hard to tell "
        "from none. If you would count so little as stationary, say so with "
        f"ma_bound, as in ma_bound={nearer:.2g}."
    )
    return [Caveat(text)]
