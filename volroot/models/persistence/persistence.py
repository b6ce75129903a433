"""The sum of the autoregressive coefficients, with an interval that holds near one."""

from __future__ import annotations

import numpy as np

from volroot.components.lags import LagRule
from volroot.components.volatility import VolatilityFilter
from volroot.components.weighting import Volatility, describe_weighting, read_weighting
from volroot.core.estimator import Estimator, Row
from volroot.data.calendar import period_name
from volroot.data.filling import shared_dates
from volroot.inference.plan import Multiplier, Plan, draws_for_tail
from volroot.inference.runner import Runner
from volroot.interface.aliases import (
    Exog,
    Lags,
    Missing,
    Progress,
    Seed,
    SeriesLike,
    Trend,
)
from volroot.interface.options import explain_keywords, inherits, remembered
from volroot.models.persistence.curve import ConfidenceCurve
from volroot.models.persistence.inversion import (
    WIDE_GAP,
    Autoregression,
    central_curve,
    median_curve,
    trace_curve,
)
from volroot.models.persistence.normal import is_normal, normal_curve
from volroot.models.persistence.results import PersistenceResults
from volroot.models.persistence.tuning import PERSISTENCE
from volroot.numerics.arrays import Array, difference
from volroot.numerics.outliers import multiplier_dates
from volroot.numerics.regression import (
    adf_blocks,
    residuals_of,
    stack_rows,
    terms_in_play,
)
from volroot.numerics.smoothing import volatility_follows_level, zero_where_flat

# A quick fit makes enough draws for so many to lie beyond each end of its interval.
QUICK_TAIL = 5
NORMAL_LIMIT = "normal limit, with White's variance"


class Persistence(Estimator):
    r"""Grid bootstrap estimates of persistence, robust to changing volatility.

    Parameters
    ----------
    %(endog)s
    %(trend)s
    %(exog)s
    %(missing)s
    lags : int or {"auto", "rmaic", "maic", "mbic", "aic", "bic"}, default="auto"
        The number of lagged differences, or the criterion that chooses it.

        - "auto": one more than BIC chooses in the regression weighted by volatility.
        %(criteria)s
    %(max_lags)s
    %(volatility)s
    %(weighted)s

    %(raises)s

    See Also
    --------
    PersistenceResults : Intervals, half-lives and impulse responses.
    LikelihoodRatioTest : The recommended test of a unit root.

    Notes
    -----
    The sum of the coefficients is :math:`\alpha` in

    .. math::

       y_t = \text{terms} + \alpha y_{t-1} + \sum_{j=1}^k \phi_j \Delta y_{t-j}
           + \sigma_t e_t.

    Each value of :math:`\alpha` is tested by the t ratio of weighted least squares,
    against wild bootstrap draws that have that value. With :math:`F(\alpha)` the share
    of draws at or below the observed ratio, the interval at level a holds the values
    with :math:`a / 2 \le F \le 1 - a / 2`, and the estimate solves :math:`F = 1 / 2`.
    For the interval, an outlier and its aftermath share one sign.

    References
    ----------
    Hansen [1]_, with wild draws and weights in place of his resampling.

    .. [1] Hansen, B. E. (1999). The grid bootstrap and the autoregressive model.
       *Review of Economics and Statistics* 81, 594-607.

    Examples
    --------
    >>> import pandas as pd
    >>> import volroot as vr
    >>> from statsmodels.datasets import macrodata
    >>> macro = macrodata.load_pandas().data
    >>> macro.index = pd.period_range("1959Q1", periods=len(macro), freq="Q")
    >>> res = vr.Persistence(macro["unemp"]).fit(rng=0)
    >>> 0.9 < res.estimate < 1
    True
    """

    def __init__(
        self,
        endog: SeriesLike,
        *,
        trend: Trend = "c",
        exog: Exog = None,
        missing: Missing = "trim",
        lags: Lags = "auto",
        max_lags: int | None = None,
        volatility: Volatility = None,
        weighted: bool = True,
    ) -> None:
        super().__init__(endog, trend=trend, exog=exog, missing=missing)
        self.lags = lags
        self.max_lags = max_lags
        self.volatility = volatility
        self.use_lags(LagRule(lags, max_lags))
        self.weighted = weighted
        self._weighting = read_weighting(volatility, self.sample, weighted)

    def _choose_lags(self, x: Array) -> tuple[int, str]:
        rule, terms = self.rule, self.terms
        if rule.lags != "auto":
            return int(rule.choose(x, terms)), rule.describe(len(x), len(terms))
        largest = rule.largest(len(x), len(terms))
        sigma = self._weighting
        if isinstance(sigma, VolatilityFilter):
            shocks = residuals_of("ar1", x, terms, np.array(0))
            sigma = sigma.volatility(zero_where_flat(shocks, x))
        kept = terms_in_play(terms.basis, largest)
        basis, past, level, change = adf_blocks(x, largest, kept)
        others = stack_rows([basis, level])
        by_bic = LagRule("bic").choose_in(change, past, others, 1 / sigma[largest:])
        lags = min(int(by_bic) + PERSISTENCE.extra_lags, largest)
        return lags, f"one more than weighted BIC, up to {largest}"

    @explain_keywords
    def fit(
        self,
        *,
        n_resamples: int = 1999,
        rng: Seed = None,
        n_jobs: int | None = None,
        progress: Progress = "auto",
        multiplier: Multiplier | None = None,
    ) -> PersistenceResults:
        """Find the estimate and its intervals.

        Parameters
        ----------
        n_resamples : int, default=1999
            The number of draws at each sum that is tried.
        rng, n_jobs, progress, multiplier
            As in :meth:`HypothesisTest.fit`.

        Returns
        -------
        PersistenceResults
        """
        plan = self._plan(n_resamples, multiplier)
        return self._fit(plan, Runner.read(rng, n_jobs, progress))

    def _plan(self, n_resamples: int, multiplier: str | None = None) -> Plan:
        length = len(self.sample) - 1
        return Plan.read(["bootstrap"], length, None, n_resamples, None, multiplier)

    @remembered
    def _autoregression(self) -> tuple[Autoregression, str]:
        """Return the model to invert, and how its lags were chosen."""
        x = self.terms.residuals(self.sample.work)
        lags, rule = self._choose_lags(x)
        terms = terms_in_play(self.terms.basis, lags)
        dates = multiplier_dates(difference(x))
        if self.sample.filled is not None:
            shared = shared_dates(self.sample.filled, len(x) - 1)
            dates = shared if dates is None else shared[dates]
        return Autoregression(x, terms, lags, self._weighting, dates), rule

    def _model(self, plan: Plan) -> Autoregression:
        model = self._autoregression()[0]
        plan.check_memory(len(model.x), model.lags)
        return model

    def _fit(self, plan: Plan, runner: Runner) -> PersistenceResults:
        model = self._model(plan)
        centre = curve = trace_curve(model, plan, runner)
        if model.dates is not None:
            centre = central_curve(model, plan, runner)
        return self._results(curve, centre.median, plan, runner)

    def _quick_estimate(self, plan: Plan, runner: Runner) -> PersistenceResults:
        """Return results whose curve may reach no further than the estimate."""
        if is_normal(model := self._model(plan)):
            curve = normal_curve(model)
            return self._results(curve, curve.median, None, runner)
        curve = median_curve(model, plan, runner)
        return self._results(curve, curve.median, plan, runner)

    def _quick_fit(
        self, plan: Plan, runner: Runner, estimate: PersistenceResults | None = None
    ) -> PersistenceResults:
        """Fit on a coarse grid of sums, keeping the half-life of any `estimate`."""
        if is_normal(model := self._model(plan)):
            return estimate or self._quick_estimate(plan, runner)
        centre = curve = trace_curve(model, plan, runner, WIDE_GAP)
        if estimate is not None or model.dates is not None:
            centre = (estimate or self._quick_estimate(plan, runner)).curve
            curve = curve.through_the_median_of(centre)
        return self._results(curve, centre.median, plan, runner)

    def _quick_row(self, runner: Runner, alpha: float) -> Row | None:
        if not inherits(self, Persistence, "fit"):
            return None
        count = draws_for_tail(QUICK_TAIL, alpha / 2)
        return Row.of(self._quick_fit(self._plan(count), runner), alpha)

    def _results(
        self, curve: ConfidenceCurve, estimate: float, plan: Plan | None, runner: Runner
    ) -> PersistenceResults:
        """Return the results of a curve; one without a `plan` is the normal limit."""
        (model, rule), sample = self._autoregression(), self.sample
        estimated = isinstance(self._weighting, VolatilityFilter)
        facts = {
            "Volatility": describe_weighting(self._weighting),
            "Lags": f"{model.lags} ({rule})",
            "Method": f"inverted tests; {plan.describe(runner, {})}"
            if plan
            else NORMAL_LIMIT,
        }
        return PersistenceResults(
            estimate=estimate,
            least_squares=model.least_squares()[0],
            lags=model.lags,
            unit=period_name(sample.timeline),
            n_resamples=plan.n_resamples if plan else 0,
            seed=runner.seed,
            curve=curve,
            sample=sample,
            facts=tuple(facts.items()),
            follows_level=estimated
            and volatility_follows_level(sample.values, 1 / model.weights),
        )
