"""The likelihood ratio, averaged over everything that the user does not know."""

from __future__ import annotations

from functools import partial
from typing import Any, Literal

import numpy as np

from volroot.averaging.grid import ShortRunModels, default_order
from volroot.averaging.ratio_kernel import Likelihoods
from volroot.averaging.shapes.likelihood import ShapeFits, ShapeLikelihoods
from volroot.averaging.tuning import RATIO
from volroot.components.auxiliary import AuxiliaryRegression
from volroot.components.lags import LagRule
from volroot.components.weighting import Volatility
from volroot.core.results import Caveat, TestResults
from volroot.data.sample import Sample
from volroot.inference.distributions import Distribution
from volroot.inference.engine import Replicator, Trial
from volroot.inference.evaluation import Evaluation, Specification
from volroot.inference.hypotheses import NullHypothesis
from volroot.inference.plan import Plan
from volroot.inference.processes import SeriesMaker
from volroot.inference.sieve import SieveFits
from volroot.interface.aliases import Exog, Lags, Missing, SeriesLike, TrendOrAuto
from volroot.interface.exceptions import OptionError
from volroot.interface.options import check_number
from volroot.models.unit_root.any_shape import AnyShape
from volroot.models.unit_root.named_trend import NamedTrend
from volroot.models.unit_root.weighted import (
    WeightedTest,
    keeps_volatility,
    weighted_walk,
)
from volroot.numerics.arrays import Array
from volroot.numerics.smoothing import volatility_follows_level
from volroot.numerics.terms import Terms

SERIES_AT_ONCE = 500
# The odds of the initial condition's variances, without the two large ones.
ORDINARY_START = (1.0, 1.0, 0.0, 0.0)
LARGEST_USUAL_LEVEL = 0.1
LEVEL_EFFECT = "Volatility rises and falls with the level of the series."


class _NullOfTrend:
    """A property that can also be read from the class, where it is the usual null."""

    def __get__(self, test: LikelihoodRatioTest | None, owner: type) -> NullHypothesis:
        return test._average.null if test else NamedTrend.null


class LikelihoodRatioTest(WeightedTest):
    r"""Averaged likelihood ratio test of a unit root: the recommended test.

    Parameters
    ----------
    %(endog)s
    trend : {"c", "n", "ct", "ctt", "auto"}, default="c"
        The deterministic terms.

        - "c": a constant.
        - "n": none.
        - "ct": a constant and a linear trend.
        - "ctt": a quadratic trend too.
        - "auto": both hypotheses average over a constant and a trend, with or without a
          shift in level or a bend at an unknown date. ``fit`` then returns
          :class:`ShapeResults`.
    %(exog)s
    statistic : {"LR"}, default="LR"
        The log of the averaged likelihood ratio, which is the only statistic.
    %(missing)s
    lags : int or {"auto", "rmaic", "maic", "mbic", "aic", "bic"}, default="auto"
        The order of the one autoregression to use, or how to find it.

        - "auto": none is chosen. Both hypotheses average over autoregressions and
          moving averages. A spike of over eight usual changes is first given the level
          of its neighbours.
        %(criteria)s
    max_lags : int, optional
        The longest autoregression; by default ``12 * (T / 100) ** 0.25``.
    %(volatility)s
    %(weighted)s
    ma_bound : float, optional
        The most negative moving-average coefficient that still counts as a unit
        root, between -1 and 0. White noise is a unit root with a coefficient of -1,
        so without a bound nothing could be rejected. The default is
        :math:`-1 + 2.5 / \sqrt T`, with 3.2 if a term trends, and at most -0.5.

    %(raises)s

    See Also
    --------
    diagnose : This test with cross-checks, in one call.
    Persistence : How long shocks last.
    KPSSTest : The opposite null.

    Notes
    -----
    Each candidate model is a regression weighted by the volatility,

    .. math::

       \Delta y_t = \pi (y_{t-1} - y_0) + \alpha + \sum_{j=1}^p \phi_j \Delta y_{t-j}
           + \text{terms} + \sigma_t (e_t + \theta e_{t-1}).

    The null is :math:`\pi = \alpha = 0`. Under the alternative
    :math:`\pi = -c (1 - \sum \phi_j) / T`, and :math:`\alpha` is what a start with k
    times the stationary variance implies. With Gaussian likelihoods L and prior
    weights w,

    .. math::

       LR = \ln \frac{\sum_{p, \theta} w_{p \theta} \sum_{c, k} w_c w_k
           L(p, \theta, c, k)}{\sum_{p, \theta} w_{p \theta} L(p, \theta, 0, 0)}.

    Large values reject. ``lags`` on the results is that of the likeliest model. With
    ``trend="auto"`` both sums also run over six shapes of the terms, and over break
    dates from 10% to 90% of the sample.

    References
    ----------
    The weighting follows Boswijk [1]_, and the averaging over the start Müller and
    Elliott [2]_. The combination is this library's own.

    .. [1] Boswijk, H. P. (2005). Adaptive testing for a unit root with nonstationary
       volatility. UvA Econometrics Discussion Paper 2005/07.
    .. [2] Müller, U. K. and G. Elliott (2003). Tests for unit roots and the initial
       condition. *Econometrica* 71, 1269-1286.

    Examples
    --------
    >>> import numpy as np
    >>> import volroot as vr
    >>> from statsmodels.datasets import elnino, macrodata
    >>> gdp = np.log(macrodata.load_pandas().data["realgdp"])
    >>> vr.LikelihoodRatioTest(gdp, trend="ct").fit(rng=0).reject()
    False
    >>> sea = elnino.load_pandas().data.set_index("YEAR")["JAN"]
    >>> vr.LikelihoodRatioTest(sea).fit(rng=0).reject()
    True
    """

    title = "Likelihood ratio unit root test"
    tails = {"LR": "upper"}
    labels = {"LR": "log likelihood ratio"}
    null: Any = _NullOfTrend()

    def __init__(
        self,
        endog: SeriesLike,
        *,
        trend: TrendOrAuto = "c",
        exog: Exog = None,
        statistic: Literal["LR"] = "LR",
        missing: Missing = "trim",
        lags: Lags = "auto",
        max_lags: int | None = None,
        volatility: Volatility = None,
        weighted: bool = True,
        ma_bound: float | None = None,
    ) -> None:
        self.sets_spikes_aside = isinstance(lags, str) and lags == "auto"
        terms: dict[str, Any] = {"trend": trend, "exog": exog}
        super().__init__(endog, statistic=statistic, missing=missing, **terms)
        self.lags = lags
        self.max_lags = max_lags
        self._average.check(self.sample)
        self.use_lags(LagRule(lags, max_lags))
        self.use_volatility(volatility, weighted)
        self._print_as_passed(ma_bound=ma_bound)
        if ma_bound is None:
            ma_bound = self._average.ma_bound(self.sample)
        elif lags != "auto":
            raise OptionError(
                f"ma_bound needs lags='auto': lags={lags!r} means one "
                "autoregression, with no moving average."
            )
        self.ma_bound = check_number("ma_bound", ma_bound, -1, 0)

    def _read_sample(self, endog: Any, trend: str, exog: Any, missing: str) -> Any:
        named = "c" if trend == "auto" else trend
        sample = super()._read_sample(endog, named, exog, missing)
        # A workflow has decided on the spikes of any sample that it passes.
        if sample is endog or not (
            isinstance(sample, Sample) and self.sets_spikes_aside
        ):
            return sample
        return sample.without_wrong_readings()

    @property
    def _average(self) -> NamedTrend:
        return AnyShape() if self.trend == "auto" else NamedTrend()

    @property
    def relative_cost(self) -> int:
        return self._average.relative_cost

    def _shocks(self, y: Array, spec: Specification, kind: str) -> Array:
        return super()._shocks(y, self._average.for_volatility(spec), kind)

    def _models(self, spec: Specification) -> ShortRunModels:
        rule = spec.lag_rule
        largest = rule.largest(spec.nobs, len(spec.terms))
        if rule.lags != "auto":
            smallest = 0 if isinstance(rule.lags, str) else largest
            return ShortRunModels(range(smallest, largest + 1))
        if rule.max_lags is None:
            largest = default_order(spec.nobs - 1, spec.terms)
        return ShortRunModels.up_to(largest, self.ma_bound)

    def _compute_weighted(
        self, y: Array, sigma: Array, spec: Specification
    ) -> Evaluation:
        return self._average.ratio(y, sigma, spec, self._models(spec))

    def null_draws(self, trial: Trial) -> Replicator:
        if trial.plan.method != "bootstrap":
            return trial.replicate(weighted_walk(trial), trial.with_fitted_volatility)
        fits, sigma = _fits(trial.observed), trial.observed.volatility
        quick = keeps_volatility(trial.spec) and trial.computes_as(WeightedTest)
        if quick and fits and sigma is not None:
            # Models with no weight in the series have next to none in its draws.
            sides = (
                fits.model_weights(null=False),
                fits.model_weights(alternative=False),
            )
            models = fits.models.pruned(np.maximum(*sides))
            if likelihoods := self._average.in_draws(trial.sieve_spec, models, fits):
                return partial(_replicate, likelihoods, sigma, trial.process())
        return super().null_draws(trial)

    def facts(self, observed: Evaluation) -> dict[str, str]:
        facts = super().facts(observed)
        if self.rule.lags == "auto" and (fits := _fits(observed)):
            models, weights = fits.models, fits.model_weights()
            facts["Lags"] = f"averaged over 0 to {models.orders[-1]}"
            facts["Moving average"] = (
                f"averaged over coefficients from {self.ma_bound:.2f} up"
            )
            facts["Likeliest shocks"] = (
                f"{models.name(int(weights.argmax()))} (weight {weights.max():.0%})"
            )
        return facts

    def _lags_in_words(self, observed: Evaluation) -> str:
        averages = self.rule.lags == "auto" and observed.model is not None
        return "averaged" if averages else super()._lags_in_words(observed)

    def caveats(
        self, observed: Evaluation, distribution: Distribution, plan: Plan
    ) -> list[Caveat]:
        fits, sigma = _fits(observed), observed.volatility
        if self.rule.lags != "auto" or fits is None or sigma is None:
            return super().caveats(observed, distribution, plan)
        caveats = small_permanent_part(*fits.lasting_shares(), self.ma_bound)
        ratio = float(observed.statistics["LR"])
        if distribution.pvalue(ratio) > LARGEST_USUAL_LEVEL:
            return caveats
        if (terms := self._average.unbroken_terms(self.terms, fits)) is not None:
            y, models = self.sample.work, fits.models
            caveats += distant_start(y, terms, sigma, models, ratio, distribution)
        return caveats + level_effect(self.sample, sigma)

    def auxiliary(self, observed: Evaluation) -> AuxiliaryRegression:
        levels, lags = self.terms.residuals(self.sample.work), int(observed.lags or 0)
        return AuxiliaryRegression(levels, lags, True, observed.volatility)

    def results(self, observed: Evaluation, **fields: Any) -> TestResults:
        return self._average.results(self.sample, observed, fields)


def _fits(observed: Evaluation) -> SieveFits | ShapeFits | None:
    fits = observed.model
    return fits if isinstance(fits, (SieveFits, ShapeFits)) else None


def _replicate(
    likelihoods: Likelihoods | ShapeLikelihoods,
    sigma: Array,
    process: SeriesMaker,
    noise: Array,
) -> Array:
    # The fits of a whole chunk could take more memory than its series.
    parts = np.array_split(process(noise), -(-len(noise) // SERIES_AT_ONCE))
    ratios = [likelihoods(y, sigma, each_lag=False).log_ratio() for y in parts]
    return np.concatenate(ratios)[:, None]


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
