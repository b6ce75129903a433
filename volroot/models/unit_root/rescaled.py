"""Beare's test on a series whose changes are divided by their volatility."""

from __future__ import annotations

from collections.abc import Mapping
from typing import Literal

from volroot.components.auxiliary import AuxiliaryRegression
from volroot.components.lags import LagRule
from volroot.components.weighting import Volatility
from volroot.inference.asymptotic import dickey_fuller_distributions
from volroot.inference.distributions import Distribution
from volroot.inference.evaluation import Evaluation, Specification
from volroot.interface.aliases import Exog, Lags, Missing, SeriesLike, Trend
from volroot.models.unit_root.weighted import WeightedTest
from volroot.numerics.arrays import Array
from volroot.numerics.filters import cumulate
from volroot.numerics.regression import driftless_steps, fit_adf
from volroot.numerics.terms import Terms


class RescaledTest(WeightedTest):
    r"""Beare's Dickey-Fuller test on a series rebuilt from standardised changes.

    Parameters
    ----------
    %(endog)s
    %(trend)s
    %(exog)s
    %(statistic)s
    %(missing)s
    %(lags)s
    %(max_lags)s
    %(volatility)s
    %(weighted)s

    %(raises)s

    See Also
    --------
    AdaptiveTest : Weights the regression instead, and has more power.

    Notes
    -----
    The statistics are those of :class:`ADFTest` on

    .. math:: X_t^* = \sum_{s \le t} \Delta X_s / \hat\sigma_s,

    with any drift removed from the differences first, by weighted least squares.
    With no terms or a constant the Dickey-Fuller critical values hold. Rescaling also
    hides mean reversion, so the test is weak when volatility moves quickly.

    References
    ----------
    Beare [1]_, as described in Boswijk [2]_, sections 2 and 3.

    .. [1] Beare, B. K. (2004). Robustifying unit root tests to permanent changes in
       innovation variance. Working paper, Yale University. Published as "Unit root
       testing with unstable volatility", *Journal of Time Series Analysis* 39(6),
       816-835.
    .. [2] Boswijk, H. P. (2005). Adaptive testing for a unit root with nonstationary
       volatility. UvA Econometrics Discussion Paper 2005/07.

    Examples
    --------
    >>> import numpy as np
    >>> import volroot as vr
    >>> from statsmodels.datasets import macrodata
    >>> macro = macrodata.load_pandas().data
    >>> vr.RescaledTest(np.log(macro["cpi"])).fit(rng=0).reject()
    False
    """

    title = "Rescaled Dickey-Fuller test (Beare)"
    tails = {"t": "lower", "coefficient": "lower"}
    methods = ("bootstrap", "asymptotic")

    def __init__(
        self,
        endog: SeriesLike,
        *,
        trend: Trend = "c",
        exog: Exog = None,
        statistic: Literal["t", "coefficient"] = "t",
        missing: Missing = "trim",
        lags: Lags = "auto",
        max_lags: int | None = None,
        volatility: Volatility = None,
        weighted: bool = True,
    ) -> None:
        super().__init__(
            endog, trend=trend, exog=exog, statistic=statistic, missing=missing
        )
        self.lags = lags
        self.max_lags = max_lags
        self.use_lags(LagRule(lags, max_lags))
        self.use_volatility(volatility, weighted)

    def _compute_weighted(
        self, y: Array, sigma: Array, spec: Specification
    ) -> Evaluation:
        rescaled = _rescale(y, sigma, spec.terms)
        lags = spec.lag_rule.choose(rescaled, spec.terms)
        fit = fit_adf(spec.terms.residuals(rescaled), lags, spec.terms.basis)
        statistics = {"t": fit.t, "coefficient": fit.coefficient}
        return Evaluation(statistics, lags, volatility=sigma)

    def asymptotic_distributions(
        self, observed: Evaluation
    ) -> Mapping[str, Distribution | None]:
        kind = self.terms.kind
        return dickey_fuller_distributions("ols", kind) if kind in ("n", "c") else {}

    def auxiliary(self, observed: Evaluation) -> AuxiliaryRegression:
        assert observed.volatility is not None
        rescaled = _rescale(self.sample.work, observed.volatility, self.terms)
        # Standardised changes have no units, so the report's rescaling is undone.
        levels = self.terms.residuals(rescaled) / self.sample.scale
        return AuxiliaryRegression(levels, int(observed.lags or 0), with_terms=True)


def _rescale(y: Array, sigma: Array, terms: Terms) -> Array:
    weights = 1 / sigma
    return cumulate(driftless_steps(y, terms, weights) * weights)
