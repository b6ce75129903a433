"""Beare's test on a series whose changes are divided by their volatility."""

from __future__ import annotations

from collections.abc import Mapping
from typing import Any

from volroot.components.auxiliary import AuxiliaryRegression
from volroot.components.lags import LagRule, Lags
from volroot.components.specification import Specification
from volroot.data.sample import Missing
from volroot.data.terms import Trend
from volroot.inference.distributions import Distribution
from volroot.inference.evaluation import Evaluation
from volroot.inference.limits import dickey_fuller_limits
from volroot.models.unit_root.weighted import WeightedTest
from volroot.numerics.arrays import Array
from volroot.numerics.filters import cumulate
from volroot.numerics.regression import fit_adf
from volroot.numerics.residuals import driftless_steps
from volroot.numerics.terms import Terms


class RescaledTest(WeightedTest):
    r"""The Dickey-Fuller test on a series rebuilt from standardised changes.

    Parameters
    ----------
    endog, trend, exog, missing
        See :class:`HypothesisTest`.
    statistic : {"t", "coefficient"}
        The t ratio of the lagged level, or its normalised coefficient.
    lags, max_lags
        As in :class:`ADFTest`.
    volatility : VolatilityFilter, array_like or Series, optional
        As in :class:`AdaptiveTest`.

    Notes
    -----
    The statistics are those of :class:`ADFTest` on

    .. math:: X_t^* = \sum_{s \le t} \Delta X_s / \hat\sigma_s,

    with any drift removed from the differences first, by weighted least squares.
    With no terms or a constant they have the Dickey-Fuller limits. Rescaling also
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

    def limits(self, observed: Evaluation) -> Mapping[str, Distribution | None]:
        kind = self.terms.kind
        return dickey_fuller_limits("ols", kind) if kind in ("n", "c") else {}

    def auxiliary(self, observed: Evaluation) -> AuxiliaryRegression:
        assert observed.volatility is not None
        rescaled = _rescale(self.sample.work, observed.volatility, self.terms)
        # Standardised changes have no units, so the report's rescaling is undone.
        levels = self.terms.residuals(rescaled) / self.sample.scale
        return AuxiliaryRegression(levels, int(observed.lags or 0), with_terms=True)


def _rescale(y: Array, sigma: Array, terms: Terms) -> Array:
    weights = 1 / sigma
    return cumulate(driftless_steps(y, terms, weights) * weights)
