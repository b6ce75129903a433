"""The likelihood ratio, averaged over everything that the user does not know."""

from __future__ import annotations

from functools import partial
from typing import Any

import numpy as np

from volroot.arrays import Array
from volroot.components.lags import LagRule, Lags
from volroot.components.likelihood import Likelihoods, ModelFits, shares
from volroot.components.short_run import ShortRunModels, default_ma_bound, default_order
from volroot.data.sample import Missing
from volroot.data.terms import Trend
from volroot.exceptions import OptionError
from volroot.inference.bootstrap import NullModel, starting_value
from volroot.inference.distributions import Null
from volroot.inference.plan import Plan
from volroot.inference.sieve import mix_models
from volroot.models.base import Replicator
from volroot.models.evaluation import Evaluation
from volroot.models.weighted import WeightedTest
from volroot.options import check_number
from volroot.results.auxiliary import AuxiliaryRegression
from volroot.results.results import Doubt

# A model nearly cancels the unit root if no more than this share of a shock lasts.
SMALL_LASTING_SHARE = 0.45
# The prior over the start without its two wide spreads.
ORDINARY_START = np.array([0.5, 0.5, 0.0, 0.0])
# The rank correlation from which volatility is said to follow the level.
FOLLOWS_LEVEL = 0.5
LARGEST_USUAL_LEVEL = 0.1


class LikelihoodRatioTest(WeightedTest):
    r"""The recommended test: it has power near a unit root and far from one.

    Parameters
    ----------
    endog, trend, exog, missing
        See :class:`UnitRootTest`.
    statistic : {"LR"}
    lags : "auto", int or {"rmaic", "maic", "mbic", "aic", "bic"}
        With "auto" no lag is chosen: both hypotheses average over autoregressions
        and moving averages. An integer means that one autoregression, and a
        criterion the one that it chooses.
    max_lags : int, optional
        The longest autoregression; by default ``12 * (T / 100) ** 0.25``.
    volatility : VolatilityFilter, array_like or Series, optional
        An estimator, or known standard deviations. By default a two-sided
        :class:`KernelVolatility` with its window chosen from the data.
    ma_bound : float, optional
        The most negative moving-average coefficient that still counts as a unit
        root, between -1 and 0. White noise is a unit root with a coefficient of -1,
        so without a bound nothing could be rejected. The default is
        :math:`-1 + 2.5 / \sqrt T`, with 3.2 if a term trends, and at most -0.5.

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

    Large values reject. ``lags`` on the results is that of the likeliest model.

    References
    ----------
    The weighting follows Boswijk (2005), and the averaging over the start Mueller
    and Elliott (2003). The combination is this library's own.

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

    def __init__(
        self,
        endog: Any,
        *,
        trend: Trend = "c",
        exog: Any = None,
        statistic: str = "LR",
        missing: Missing = "trim",
        lags: Lags = "auto",
        max_lags: int | None = None,
        volatility: Any = None,
        ma_bound: float | None = None,
    ) -> None:
        super().__init__(
            endog, trend=trend, exog=exog, statistic=statistic, missing=missing
        )
        self.use_lags(LagRule(lags, max_lags))
        self.use_volatility(volatility)
        length = len(self.sample) - 1
        self.ma_bound = default_ma_bound(length, self.terms.trending)
        if ma_bound is not None:
            self.ma_bound = check_number("ma_bound", ma_bound, -1, 0)
            if lags != "auto":
                raise OptionError(
                    f"ma_bound needs lags='auto': lags={lags!r} means one "
                    "autoregression, with no moving average."
                )

    @property
    def _models(self) -> ShortRunModels:
        rule, n = self.rule, len(self.sample)
        largest = rule.largest(n, len(self.terms))
        if rule.lags != "auto":
            smallest = 0 if isinstance(rule.lags, str) else largest
            return ShortRunModels(range(smallest, largest + 1))
        if rule.max_lags is None:
            largest = default_order(n - 1, self.terms)
        return ShortRunModels.up_to(largest, self.ma_bound)

    def evaluate_given(self, y: Array, sigma: Array) -> Evaluation:
        models = self._models
        fits = Likelihoods(self.terms, models)(y, sigma)
        if self.rule.lags == "auto":
            lags = models.order[fits.weights.argmax(axis=-1)]
            return Evaluation({"LR": fits.log_ratio()}, lags, None, sigma, _fits=fits)
        lags = self.rule.choose(y, self.terms)
        ratio = fits.log_ratio(models.order == lags[..., None])
        return Evaluation({"LR": ratio}, lags, None, sigma)

    def sieve(self, y: Array, observed: Evaluation, plan: Plan) -> NullModel:
        if plan.sieve_rule(self.rule).lags != "auto":
            return super().sieve(y, observed, plan)
        assert observed.volatility is not None
        weights, fits = 1 / observed.volatility, _fits(observed)
        return mix_models(y, self.terms, weights, self._models, fits)

    def bootstrap(self, y: Array, observed: Evaluation, plan: Plan) -> Replicator:
        if plan.sieve_rule(self.rule).lags != "auto" or not self.keeps_volatility:
            return super().bootstrap(y, observed, plan)
        # Models with no weight in the series have next to none in its draws.
        assert observed.volatility is not None
        fits = _fits(observed)
        models = self._models.pruned(
            np.maximum(shares(fits.null), shares(fits.alternative))
        )
        likelihoods = Likelihoods(self.terms, models)
        sieve = self.sieve(y, observed, plan)
        return partial(_replicate, likelihoods, observed.volatility, sieve)

    def simulation(self, y: Array, observed: Evaluation) -> Replicator:
        assert observed.volatility is not None
        model = NullModel(observed.volatility, start=starting_value(y, self.terms))
        return partial(self.altered(volatility=observed.volatility).replicate, model)

    def facts(self, observed: Evaluation) -> dict[str, str]:
        facts = super().facts(observed)
        if self.rule.lags == "auto":
            models, weights = self._models, _fits(observed).weights
            facts["Lags"] = f"averaged over 0 to {models.orders[-1]}"
            facts["Moving average"] = (
                f"averaged, down to ma_bound = {self.ma_bound:.2f}"
            )
            facts["Likeliest shocks"] = (
                f"{models.name(int(weights.argmax()))} (weight {weights.max():.0%})"
            )
        return facts

    def doubts(self, observed: Evaluation, null: Null, plan: Plan) -> list[Doubt]:
        if self.rule.lags != "auto":
            return super().doubts(observed, null, plan)
        doubts = self._small_permanent_part(observed)
        if null.pvalue(float(observed.statistics["LR"])) <= LARGEST_USUAL_LEVEL:
            doubts += self._distant_start(observed, null) + self._level_effect(observed)
        return doubts

    def _distant_start(self, observed: Evaluation, null: Null) -> list[Doubt]:
        assert observed.volatility is not None
        near = Likelihoods(self.terms, self._models, ORDINARY_START)
        ratio = near(self.sample.work, observed.volatility, each_lag=False).log_ratio()
        bend = (
            "A trend that bends looks the same: try trend='ctt'."
            if self.terms.trending
            else "A drift that fades looks the same: check the plot, and try a trend."
        )
        text = (
            "The rejection rests on the series starting unusually far from its "
            f"deterministic terms and then closing the gap. {bend}"
        )
        return [Doubt(text, null.pvalue(float(ratio)), on_rejection=True)]

    def _level_effect(self, observed: Evaluation) -> list[Doubt]:
        assert observed.volatility is not None
        level, sigma = self.sample.values[:-1], observed.volatility
        if sigma.max() < 2 * sigma.min() or level.min() < 0:
            return []
        ranks = np.argsort(np.argsort([level, sigma]))
        if np.min(np.corrcoef(ranks)) < FOLLOWS_LEVEL:
            return []
        text = (
            "Volatility rises and falls with the level of the series. The draws do "
            "not copy that, so before you rely on this rejection, compare with the "
            "series in logs, or with ADFTest, which does not weight."
        )
        return [Doubt(text, on_rejection=True)]

    def _small_permanent_part(self, observed: Evaluation) -> list[Doubt]:
        fits = _fits(observed)
        lasting = (1 + self._models.theta) / np.maximum(1 - fits.null_lag_sum, 0.01)
        order = np.argsort(lasting)
        median = lasting[order][np.searchsorted(shares(fits.null)[order].cumsum(), 0.5)]
        if median > SMALL_LASTING_SHARE:
            return []
        nearer = -0.5 if self.ma_bound < -0.55 else self.ma_bound / 2
        text = (
            "Any permanent part of the series is small: in the likeliest unit root "
            f"models only about {median:.0%} of a shock lasts, which is hard to tell "
            "from none. If you would count so little as stationary, say so with "
            f"ma_bound, as in ma_bound={nearer:.2g}."
        )
        return [Doubt(text)]

    def auxiliary(self, observed: Evaluation) -> AuxiliaryRegression:
        levels, lags = self.terms.residuals(self.sample.work), int(observed.lags or 0)
        return AuxiliaryRegression(levels, lags, True, observed.volatility)


def _fits(observed: Evaluation) -> ModelFits:
    assert observed._fits is not None
    return observed._fits


def _replicate(
    likelihoods: Likelihoods, sigma: Array, model: NullModel, noise: Array
) -> Array:
    return likelihoods(model(noise), sigma, each_lag=False).log_ratio()[:, None]
