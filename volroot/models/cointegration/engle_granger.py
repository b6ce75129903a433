"""Tests on the residual of a cointegrating regression."""

from __future__ import annotations

from collections.abc import Mapping
from dataclasses import replace
from typing import Any, Literal

import numpy as np

from volroot.components.lags import LagRule
from volroot.core.results import Caveat
from volroot.core.test import HypothesisTest
from volroot.core.textbook import Textbook
from volroot.data.system import beside
from volroot.inference.asymptotic import residual_distribution
from volroot.inference.distributions import Distribution
from volroot.inference.evaluation import Evaluation, Specification
from volroot.inference.hypotheses import NullHypothesis
from volroot.inference.plan import Plan
from volroot.interface.aliases import Exog, FrameLike, Lags, Missing, Time, Trend
from volroot.interface.options import returning
from volroot.models.cointegration.base import CointegrationTest
from volroot.models.cointegration.limits import is_tabulated
from volroot.models.cointegration.relations import EngleGrangerResults
from volroot.models.cointegration.short_run import most_lags
from volroot.models.cointegration.system import CointegratingRank, System
from volroot.models.cointegration.tuning import COINTEGRATION
from volroot.models.cointegration.vecm import Deterministics
from volroot.numerics.arrays import Array, difference, dot, residualise
from volroot.numerics.filters import bartlett_variance
from volroot.numerics.regression import fit_adf, regression_residuals
from volroot.numerics.terms import Terms


class EngleGrangerTest(CointegrationTest):
    r"""Engle-Granger and Phillips-Ouliaris residual tests of cointegration.

    Parameters
    ----------
    endog : array_like, Series or DataFrame
        The series on the left. Without `regressors` it is the first column, and the
        other columns are the regressors.
    regressors : array_like, Series or DataFrame, optional
        One to eleven series in levels. The dates that all have are used.
    trend : {"c", "n", "ct", "ctt"}, default="c"
        The deterministic terms of the regression.

        - "c": a constant.
        - "n": none.
        - "ct": a constant and a linear trend.
        - "ctt": a quadratic trend too.
    exog : array_like, DataFrame or DeterministicProcess, optional
        Further deterministic columns of the regression, such as dummies.
    statistic : {"t", "Zt"}, default="t"
        The statistic that decides.

        - "t": Engle and Granger's, the Dickey-Fuller t ratio of the residual.
        - "Zt": Phillips and Ouliaris', corrected by a Bartlett long-run variance.
    period : int, optional
        The period of centred seasonal dummies to add, such as 4. By default, with
        ``lags="auto"``, any seasons that are found get terms; 1 declines.
    %(missing)s
    %(time)s
    lags : int or {"auto", "aic", "bic"}, default="auto"
        The lagged differences behind t and the draws, chosen as in
        :class:`JohansenTest`. "auto" raises that count to the modified AIC's for the
        residual, up to one lag for each 100 observations after the first 100. An
        integer is also the bandwidth of Zt, which is otherwise
        ``4 * (n / 100) ** (2 / 9)``.
    max_lags : int, optional
        The most lags tried; by default ``8 * (n / 100) ** 0.25``, or ``n / (5 p)``.

    Raises
    ------
    DataError
        If the series share too few dates, or one is a combination of the others.
    OptionError
        If an option is not valid, or does not fit the data.

    See Also
    --------
    JohansenTest : Treats the series alike, and has more power when volatility changes.

    Notes
    -----
    Regress the series on the regressors and the terms, and call the residual u. The t
    statistic is that of :math:`\pi` in

    .. math:: \Delta u_t = \pi u_{t-1} + \sum_{j=1}^k \phi_j \Delta u_{t-j} + e_t.

    Small values of both statistics reject. With an integer `lags` they equal those of
    statsmodels' ``coint`` and arch's ``phillips_ouliaris``. The draws are series that
    are not cointegrated, with one random sign for each date, and both regressions are
    run on each. With ``method="asymptotic"`` the p-values are MacKinnon's, as in
    ``coint``, and beyond six series they come from a simulated table.

    References
    ----------
    Engle and Granger [1]_; Phillips and Ouliaris [2]_.

    .. [1] Engle, R. F. and C. W. J. Granger (1987). Co-integration and error
       correction: representation, estimation, and testing. *Econometrica* 55, 251-276.
    .. [2] Phillips, P. C. B. and S. Ouliaris (1990). Asymptotic properties of residual
       based tests for cointegration. *Econometrica* 58, 165-193.

    Examples
    --------
    >>> import volroot as vr
    >>> from statsmodels.datasets import macrodata
    >>> macro = macrodata.load_pandas().data
    >>> test = vr.EngleGrangerTest.from_formula("tbilrate ~ infl", macro, lags=1)
    >>> list(test.fit(rng=0).vectors.index)
    ['tbilrate', 'infl', 'constant']
    """

    title = "Engle-Granger cointegration test"
    tails = {"t": "lower", "Zt": "lower"}
    fit = returning(EngleGrangerResults, HypothesisTest.fit)

    def __init__(
        self,
        endog: FrameLike,
        regressors: FrameLike | None = None,
        *,
        trend: Trend = "c",
        exog: Exog = None,
        statistic: Literal["t", "Zt"] = "t",
        period: int | None = None,
        missing: Missing = "trim",
        time: Time = None,
        lags: Lags = "auto",
        max_lags: int | None = None,
    ) -> None:
        self.regressors = regressors
        self.period = period
        self.lags = lags
        self.max_lags = max_lags
        self._print_as_passed(regressors=None)
        frame = endog
        if regressors is not None:
            frame, exog = beside(endog, regressors, exog, time)
        super().__init__(
            frame,
            trend=trend,
            exog=exog,
            statistic=statistic,
            missing=missing,
            time=time,
        )
        self.use_lags(LagRule(lags, max_lags))

    @property
    def null(self) -> NullHypothesis:
        alternative = "The residual of their regression is stationary."
        return CointegratingRank(alternative=alternative, width=self.width)

    @property
    def relative_cost(self) -> int:
        return 1 + self.width // 3

    def choose_model(self, y: Array, spec: Specification) -> System:
        return system_beside_terms(y, spec.terms, spec.lag_rule, weighted=True)

    def statistics_given(
        self, model: System, x: Array, spec: Specification
    ) -> dict[str, Array]:
        n, lags = x.shape[-1], model.lags
        u = _residual(x, spec.terms)
        level, change = u[..., :-1], difference(u)
        moment = dot(level, level)
        slope = dot(level, change) / moment
        shocks = change - slope[..., None] * level
        usual = int(4 * (n / 100) ** (2 / 9))
        bandwidth = usual if isinstance(self.lags, str) else lags
        long_run = bartlett_variance(shocks, bandwidth)
        bias = ((n - 1) * long_run - dot(shocks, shocks)) / (2 * moment)
        return {
            "t": fit_adf(u, np.full(u.shape[:-1], lags)).t,
            "Zt": (slope - bias) / np.sqrt(long_run * (n - 1) / n / moment),
        }

    def asymptotic_distributions(
        self, observed: Evaluation
    ) -> Mapping[str, Distribution | None]:
        if not is_tabulated(self.terms, self.terms.has_constant):
            return {}
        return dict.fromkeys(self.tails, residual_distribution(self.trend, self.width))

    def notes(self, observed: Evaluation, method: str) -> list[str]:
        order = (
            f"These figures depend on {self.sample.name[0]} being the series on the "
            "left. Those of JohansenTest do not depend on the order."
        )
        return [*super().notes(observed, method), order]

    def caveats(
        self, observed: Evaluation, distribution: Distribution, plan: Plan
    ) -> list[Caveat]:
        drift = [] if self.terms.trending else self._drift_caveat("Use trend='ct'.")
        return [*drift, *super().caveats(observed, distribution, plan)]

    def results(self, observed: Evaluation, **fields: Any) -> EngleGrangerResults:
        options = self._textbook_lags(observed) | {"statistic": self.statistic}
        if self.statistic == "Zt" and isinstance(self.lags, str):
            options["lags"] = "aic"  # A number would be its bandwidth too.
        return EngleGrangerResults(
            **fields,
            _recipes=self._recipes,
            _readings=self._readings,
            _textbook=Textbook(EngleGrangerTest, options),
        )


def system_beside_terms(
    y: Array, terms: Terms, rule: LagRule, weighted: bool
) -> System:
    """Return the system of series (p, n) that are cleared of their terms."""
    y = terms.clear(y)
    y = y - y[:, :1] if terms.has_constant else y
    system = System.of(y, rule, _deterministics(terms), weighted)
    if rule.lags != "auto":
        return system
    lags = max(system.lags, _lags_for_turbulence(system.x, terms, rule))
    return replace(system, short_run=replace(system.short_run, lags=lags))


def _residual(x: Array, terms: Terms) -> Array:
    return regression_residuals([terms.basis, x[..., 1:, :], x[..., :1, :]])


def _lags_for_turbulence(x: Array, terms: Terms, rule: LagRule) -> int:
    """Return the modified AIC's choice for the residual, as far as a sample affords.

    Daily returns are serially correlated mostly in turbulent spells. The system's
    weighted choice hardly sees those, but they dominate the unweighted t ratio.
    """
    width, n = x.shape
    most = most_lags(rule, n, width, len(terms) + 1)
    most = min(most, int(n / COINTEGRATION.rows_per_extra_lag) - 1)
    if most < 1:
        return 0
    return int(LagRule("maic", most).choose(_residual(x, terms), terms))


def _deterministics(terms: Terms) -> Deterministics:
    """Return the changes of the terms as free, and the rest of them as restricted."""
    free = np.hstack([terms.differenced[:, :1], terms.differenced])
    if not len(terms):
        return Deterministics.of(terms.basis, free)
    _, sizes, rows = np.linalg.svd(residualise(terms.basis, free), full_matrices=False)
    return Deterministics.of(rows[sizes > COINTEGRATION.restricted_size], free)
