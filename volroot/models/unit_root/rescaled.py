"""Beare's test on a series whose changes are divided by their volatility."""

from __future__ import annotations

from collections.abc import Mapping
from typing import Any

from volroot.components.auxiliary import AuxiliaryRegression
from volroot.components.lags import LagRule, Lags
from volroot.data.sample import Missing
from volroot.data.terms import Trend
from volroot.inference.asymptotic import dickey_fuller_distributions
from volroot.inference.distributions import Distribution
from volroot.inference.evaluation import Evaluation, Specification
from volroot.models.unit_root.weighted import WeightedTest
from volroot.numerics.arrays import Array
from volroot.numerics.filters import cumulate
from volroot.numerics.regression import driftless_steps, fit_adf
from volroot.numerics.terms import Terms
from volroot.options import explain_keywords, fixed_options


@fixed_options
class RescaledTest(WeightedTest):
    r"""The Dickey-Fuller test on a series rebuilt from standardised changes.

    Parameters
    ----------
    endog : array_like, Series or one-column DataFrame
        The series, in levels. A pandas index gives the dates.
    trend : {"c", "n", "ct", "ctt"}, default="c"
        The deterministic terms.

        - "c": a constant.
        - "n": none.
        - "ct": a constant and a linear trend.
        - "ctt": a quadratic trend too.
    exog : array_like, DataFrame or DeterministicProcess, optional
        Further deterministic columns, such as dummies.
    statistic : {"t", "coefficient"}, default="t"
        The statistic that decides.

        - "t": the t ratio of the lagged level.
        - "coefficient": its normalised coefficient.
    missing : {"trim", "drop", "fill", "raise"}, default="trim"
        What to do with missing values.

        - "trim": remove those at the ends, and refuse any inside.
        - "drop": remove them all, and join the pieces.
        - "fill": interpolate those inside, around any seasons.
        - "raise": refuse them all.
    lags : int or {"auto", "rmaic", "maic", "mbic", "aic", "bic"}, default="auto"
        The number of lagged differences, or the criterion that chooses it.

        - "auto": the smaller of the rescaled MAIC's choice and BIC's plus two.
        - "rmaic": the modified AIC, on changes divided by their volatility.
        - "maic": the modified AIC of Ng and Perron.
        - "mbic": their modified BIC.
        - "aic": Akaike's criterion.
        - "bic": Schwarz's criterion.
    max_lags : int, optional
        The most lags tried; by default ``12 * (T / 100) ** 0.25``.
    volatility : VolatilityFilter, array_like or Series, optional
        An estimator, or known standard deviations. By default
        :class:`TwoSpeedVolatility`.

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
    Beare (2004), as described in Boswijk (2005), sections 2 and 3.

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

    @explain_keywords
    def __init__(
        self,
        endog: Any,
        *,
        trend: Trend = "c",
        exog: Any = None,
        statistic: str = "t",
        missing: Missing = "trim",
        lags: Lags = "auto",
        max_lags: int | None = None,
        volatility: Any = None,
    ) -> None:
        super().__init__(
            endog, trend=trend, exog=exog, statistic=statistic, missing=missing
        )
        self.lags = lags
        self.max_lags = max_lags
        self.use_lags(LagRule(lags, max_lags))
        self.use_volatility(volatility)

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
