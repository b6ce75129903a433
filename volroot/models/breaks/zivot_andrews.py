"""Zivot and Andrews' test."""

from __future__ import annotations

from collections.abc import Mapping
from typing import Any, Literal

import numpy as np

from volroot.components.lags import LagRule, Lags
from volroot.components.specification import Specification
from volroot.data.sample import Missing
from volroot.data.terms import Trend
from volroot.inference.distributions import Distribution
from volroot.inference.evaluation import Evaluation
from volroot.inference.hypotheses import UnitRoot
from volroot.models.breaks.base import USUAL_TRIM, BreakTest, by_date
from volroot.models.breaks.dates import check_trim
from volroot.models.breaks.dummy_search import t_ratios_by_date
from volroot.numerics.arrays import Array, by_group, residualise
from volroot.options import check_choice

# The regressors of each kind of break: 0 is a step and 1 a ramp.
CHANGES = {"level": (0,), "slope": (1,), "both": (0, 1)}
IN_WORDS = {"level": "the level", "slope": "the slope", "both": "level and slope"}


class ZivotAndrewsTest(BreakTest):
    r"""Test a unit root without a break against reversion to a trend with one.

    Parameters
    ----------
    endog, exog, missing
        See :class:`HypothesisTest`.
    trend : {"ct"}
        The test always has a constant and a linear trend.
    statistic : {"t"}
        The smallest t ratio.
    change : {"level", "slope", "both"}
        What breaks. In arch and statsmodels these are "c", "t" and "ct".
    trim : float
        The share of the sample at either end in which no break is looked for.
    lags, max_lags
        As in :class:`ADFTest`. The count is chosen once, without a break.

    Notes
    -----
    With :math:`DU_t = 1(t > b)` and :math:`DT_t = \max(t - b, 0)`, the statistic is the
    minimum over b of the t ratio of :math:`\pi` in

    .. math::

       \Delta y_t = \mu + \beta t + \theta DU_t + \gamma DT_t + \pi y_{t-1}
           + \sum_{j=1}^k \phi_j \Delta y_{t-j} + e_t,

    with one of the two break terms or both. At a fixed lag count it equals that of arch
    and statsmodels. The null allows no break. So with a break in the slope, a random
    walk whose drift breaks is rejected far too often; :class:`TrendBreakTest` is valid
    there.

    References
    ----------
    Zivot and Andrews (1992).

    Examples
    --------
    >>> import volroot as vr
    >>> from statsmodels.datasets import macrodata
    >>> macro = macrodata.load_pandas().data
    >>> res = vr.ZivotAndrewsTest(macro["infl"], lags=2).fit(rng=0)
    >>> round(res.statistic, 3), res.break_dates
    (-4.159, (54,))
    """

    title = "Zivot-Andrews test"
    tails = {"t": "lower"}
    null = UnitRoot(
        "The series has a unit root, and no break.",
        "The series reverts to a trend that may break once.",
        "a unit root without a break",
    )

    def __init__(
        self,
        endog: Any,
        *,
        trend: Trend = "ct",
        exog: Any = None,
        statistic: str = "t",
        missing: Missing = "trim",
        change: Literal["level", "slope", "both"] = "level",
        trim: float = USUAL_TRIM,
        lags: Lags = "auto",
        max_lags: int | None = None,
    ) -> None:
        super().__init__(
            endog, trend=trend, exog=exog, statistic=statistic, missing=missing
        )
        self._kinds = CHANGES[check_choice("change", change, CHANGES)]
        self._change = change
        self.use_lags(LagRule(lags, max_lags))
        self._check_setting(trim, len(self._kinds), "Say what breaks with change=.")

    def compute(self, y: Array, spec: Specification) -> Evaluation:
        n, kinds, basis = y.shape[-1], self._kinds, spec.terms.basis
        margin, has_step = check_trim(self.trim, n), 0 in kinds
        dates = np.arange(margin, n - margin) - (not has_step)
        x, lags = spec.terms.residuals(y), spec.lag_rule.choose(y, spec.terms)

        def at_lag(k: int, x: Array) -> tuple[Array]:
            ratios = t_ratios_by_date(x.reshape(-1, n), k, basis, dates, kinds)
            return (ratios.reshape(*x.shape[:-1], -1),)

        (ratios,) = by_group(lags, at_lag, x)
        best = dates[ratios.argmin(axis=-1)]
        details, detrended = {"breaks": (best + has_step)[..., None]}, None
        if y.ndim == 1:
            details |= by_date(dates + has_step, ratios)
            since = np.maximum(np.arange(n) - best, 0.0)
            breaks = [since if kind else np.sign(since) for kind in kinds]
            detrended = residualise(x, np.vstack([basis, *breaks]))
        return Evaluation({"t": ratios.min(axis=-1)}, lags, detrended, details=details)

    def limits(self, observed: Evaluation) -> Mapping[str, Distribution | None]:
        return {"t": self._limit(f"ZA {self._change}")}

    def facts(self, observed: Evaluation) -> dict[str, str]:
        return {"Break in": IN_WORDS[self._change]} | super().facts(observed)

    def notes(self, observed: Evaluation, method: str) -> list[str]:
        return [
            "A rejection need not mean that the series is stationary, because a break "
            "is no part of the null. With a break in the slope, this test rejects a "
            "random walk whose drift breaks far too often. TrendBreakTest allows for a "
            "break under both hypotheses."
        ]
