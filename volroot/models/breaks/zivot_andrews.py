"""Zivot and Andrews' test."""

from __future__ import annotations

from collections.abc import Mapping
from typing import Literal

import numpy as np

from volroot.components.lags import LagRule
from volroot.core.results import Caveat
from volroot.inference.distributions import Distribution
from volroot.inference.evaluation import Evaluation, Specification
from volroot.inference.hypotheses import UnitRoot
from volroot.inference.plan import Plan
from volroot.interface.aliases import Exog, Lags, Missing, SeriesLike, Trend
from volroot.interface.options import check_choice
from volroot.models.breaks.base import USUAL_TRIM, BreakTest, by_date
from volroot.models.breaks.dates import check_trim
from volroot.models.breaks.dummy_search import t_ratios_by_date
from volroot.models.tuning import PUBLISHED
from volroot.numerics.arrays import Array, by_group, residualise
from volroot.numerics.regression import information_criteria, stack_rows, terms_in_play
from volroot.numerics.terms import Terms

# The regressors of each kind of break: 0 is a step and 1 a ramp.
CHANGES = {"level": (0,), "slope": (1,), "both": (0, 1)}
IN_WORDS = {"level": "the level", "slope": "the slope", "both": "level and slope"}


class ZivotAndrewsTest(BreakTest):
    r"""Zivot-Andrews test of a unit root against reversion to a broken trend.

    Parameters
    ----------
    %(endog)s
    trend : {"ct"}, default="ct"
        The test always has a constant and a linear trend.
    %(exog)s
    statistic : {"t"}, default="t"
        The smallest t ratio.
    %(missing)s
    change : {"level", "slope", "both"}, default="level"
        What breaks.

        - "level": the level, which is "c" in arch and statsmodels.
        - "slope": the slope, their "t".
        - "both": both at one date, their "ct".
    trim : float, default=0.15
        The share of the sample at either end in which no break is looked for.
    lags : int or {"auto", "rmaic", "maic", "mbic", "aic", "bic"}, default="auto"
        The number of lagged differences, or the criterion that chooses it. A named
        criterion ignores the break, as in arch.

        - "auto": as in :class:`ADFTest`, plus up to two lags if BIC prefers them with
          the likeliest break in the regression.
        %(criteria)s
    %(max_lags)s

    %(raises)s

    See Also
    --------
    TrendBreakTest : Allows a break under both hypotheses.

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
    Zivot and Andrews [1]_.

    .. [1] Zivot, E. and D. W. K. Andrews (1992). Further evidence on the Great Crash,
       the oil-price shock, and the unit-root hypothesis. *Journal of Business and
       Economic Statistics* 10, 251-270.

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
        endog: SeriesLike,
        *,
        trend: Trend = "ct",
        exog: Exog = None,
        statistic: Literal["t"] = "t",
        missing: Missing = "trim",
        change: Literal["level", "slope", "both"] = "level",
        trim: float = USUAL_TRIM,
        lags: Lags = "auto",
        max_lags: int | None = None,
    ) -> None:
        super().__init__(
            endog, trend=trend, exog=exog, statistic=statistic, missing=missing
        )
        self.lags = lags
        self.max_lags = max_lags
        self.change = check_choice("change", change, CHANGES)
        self._kinds = CHANGES[change]
        self._lags_allow_for_break = lags == "auto"
        self.use_lags(LagRule(lags, max_lags))
        self._check_search(trim, len(self._kinds), "Say what breaks with change=.")

    def _search(self, x: Array, lags: Array, terms: Terms, dates: Array) -> Array:
        """Return the t ratio of each series at every date."""

        def at_lag(k: int, x: Array) -> tuple[Array]:
            batch = x.reshape(-1, x.shape[-1])
            ratios = t_ratios_by_date(batch, k, terms.basis, dates, self._kinds)
            return (ratios.reshape(*x.shape[:-1], -1),)

        return by_group(lags, at_lag, x)[0]

    def _breaks(self, dates: Array, n: int) -> Array:
        """Return the regressors (..., kinds, n) of a break at each series' date."""
        since = np.maximum(np.arange(n) - dates[..., None], 0.0)
        return np.stack([since if kind else np.sign(since) for kind in self._kinds], -2)

    def _with_lags_given_the_break(
        self, x: Array, spec: Specification, dates: Array
    ) -> tuple[Array, Array]:
        """Date the break at the usual lags, add any that it hid, and search anew."""
        n, terms = x.shape[-1], spec.terms
        batch, largest = x.reshape(-1, n), spec.lag_rule.largest(n, len(terms))
        first = spec.lag_rule.choose(batch, terms)
        ratios = self._search(batch, first, terms, dates)

        def choose(k: int, x: Array, breaks: Array) -> tuple[Array]:
            most = min(k + PUBLISHED.most_added_lags, largest)
            fixed = stack_rows([terms_in_play(terms.basis, most), breaks])
            criteria = information_criteria(x, most, "bic", True, fixed)
            # Fewer lags would leave a negative moving average looking like reversion.
            return (np.maximum(criteria.argmin(axis=-1), k),)

        breaks = self._breaks(dates[ratios.argmin(axis=-1)], n)
        lags = by_group(first, choose, batch, breaks)[0].astype(int)
        if (changed := lags != first).any():
            ratios[changed] = self._search(batch[changed], lags[changed], terms, dates)
        return ratios.reshape(*x.shape[:-1], -1), lags.reshape(x.shape[:-1])[()]

    def compute(self, y: Array, spec: Specification) -> Evaluation:
        n, terms = y.shape[-1], spec.terms
        margin, has_step = check_trim(self.trim, n), 0 in self._kinds
        dates, x = np.arange(margin, n - margin) - (not has_step), terms.residuals(y)
        if spec.lag_rule.lags == "auto" and self._lags_allow_for_break:
            ratios, lags = self._with_lags_given_the_break(x, spec, dates)
        else:
            lags = spec.lag_rule.choose(y, terms)
            ratios = self._search(x, lags, terms, dates)
        best = dates[ratios.argmin(axis=-1)]
        details, detrended = {"breaks": (best + has_step)[..., None]}, None
        if y.ndim == 1:
            details |= by_date(dates + has_step, ratios)
            detrended = residualise(x, np.vstack([terms.basis, self._breaks(best, n)]))
        return Evaluation({"t": ratios.min(axis=-1)}, lags, detrended, details=details)

    def asymptotic_distributions(
        self, observed: Evaluation
    ) -> Mapping[str, Distribution | None]:
        return {"t": self._tabulated(f"ZA {self.change}")}

    def facts(self, observed: Evaluation) -> dict[str, str]:
        facts = {"Break in": IN_WORDS[self.change]} | super().facts(observed)
        if self._lags_allow_for_break:
            largest = self.rule.largest(len(self.sample), len(self.terms))
            facts["Lags"] = f"{observed.lags} (allowing for the break, up to {largest})"
        return facts

    def caveats(
        self, observed: Evaluation, distribution: Distribution, plan: Plan
    ) -> list[Caveat]:
        text = (
            "This rejection need not mean that the series is stationary, because a "
            "break is no part of the null. With a break in the slope, this test "
            "rejects a random walk whose drift breaks far too often. Under both "
            "hypotheses, LikelihoodRatioTest with trend='auto' allows for a shift or "
            "a bend, and TrendBreakTest for a bend."
        )
        caution = Caveat(text, on_rejection=True)
        return [*super().caveats(observed, distribution, plan), caution]
