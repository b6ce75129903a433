"""The tests for bubbles of Phillips, Shi and Yu."""

from __future__ import annotations

import math
from collections.abc import Mapping
from typing import Any, Literal

import numpy as np

from volroot.components.lags import LagRule
from volroot.core.results import Caveat
from volroot.core.test import HypothesisTest
from volroot.inference.asymptotic import by_length
from volroot.inference.distributions import Distribution
from volroot.inference.engine import Replicator, Trial
from volroot.inference.evaluation import Evaluation, Specification
from volroot.inference.plan import Plan
from volroot.interface.aliases import Exog, Missing, SeriesLike, Trend
from volroot.interface.exceptions import OptionError
from volroot.interface.options import (
    check_flag,
    check_integer,
    check_lags_fit,
    returning,
)
from volroot.models.bubbles.hypotheses import NoBubble
from volroot.models.bubbles.results import BubbleResults
from volroot.models.bubbles.windows import (
    backward_sequence,
    bytes_per_pair,
    sup_statistics,
)
from volroot.models.tuning import PUBLISHED
from volroot.numerics.arrays import TINY, Array, difference
from volroot.numerics.drift import has_drift
from volroot.numerics.filters import exponential_sum
from volroot.numerics.level_effects import suits_logs
from volroot.numerics.regression import driftless_steps
from volroot.numerics.smoothing import fill_flat_stretches
from volroot.numerics.variance_breaks import step_variance

# The time taken grows with the square of the length.
LONGEST_SERIES = 5000
# The lengths at which the conventional distributions are tabulated.
TABLE_LENGTHS = (25, 50, 100, 200, 400, 800)


def default_window(n: int) -> int:
    return int((0.01 + 1.8 / math.sqrt(n)) * n)


def local_volatility(y: Array) -> Array:
    """Return the root mean square of the changes around each date."""
    squares = fill_flat_stretches(difference(y) ** 2)
    decay = math.exp(-PUBLISHED.kernel_decay / math.sqrt(squares.shape[-1]))
    total = exponential_sum(np.ones(squares.shape[-1]), decay)
    return np.sqrt(exponential_sum(squares, decay) / total + TINY)


class BubbleTest(HypothesisTest):
    r"""Phillips, Shi and Yu's test of whether a price is explosive for a time.

    Parameters
    ----------
    %(endog)s
    trend : {"c", "ct", "ctt"}, default="c"
        Every window has a constant of its own. Other terms are first removed from the
        whole series, by least squares.

        - "c": no others.
        - "ct": a linear trend.
        - "ctt": a quadratic trend.
    %(exog)s
    statistic : {"GSADF", "SADF"}, default="GSADF"
        The statistic that decides.

        - "GSADF": the largest t ratio of all windows.
        - "SADF": the largest of those that start with the sample.
    %(missing)s
    lags : int, default=0
        The number of lagged differences in every window.
    min_window : int, optional
        The fewest observations in a window; by default ``0.01 n + 1.8 sqrt(n)``,
        rounded down, for n observations.
    min_length : int, default=1
        The fewest observations in a dated episode. It does not affect the p-value.
    weighted : bool, default=False
        Whether each observation is weighted by one over the local variance.
        That costs no power when volatility is constant, and adds much when it changes.

    %(raises)s

    See Also
    --------
    BubbleResults : The dated episodes.

    Notes
    -----
    Let :math:`ADF(s, e)` be the Dickey-Fuller t ratio, with a constant, on dates s to
    e. Large values of

    .. math::

       SADF = \max_e ADF(1, e), \qquad GSADF = \max_{s, e} ADF(s, e)

    reject. The backward sequence is :math:`BSADF(e) = \max_s ADF(s, e)`. Windows in
    which the level is constant, or follows from the lags, are skipped. The local
    variance at t is the mean of :math:`(\Delta y_s)^2` with weights
    :math:`e^{-2 |t - s| / \sqrt T}`. The time taken grows with the square of n, which
    is limited to 5,000.

    References
    ----------
    Phillips, Shi and Yu [1]_; for the bootstrap, Harvey, Leybourne, Sollis and
    Taylor [2]_; for the weights, Harvey, Leybourne and Zu [3]_.

    .. [1] Phillips, P. C. B., S. Shi and J. Yu (2015). Testing for multiple bubbles:
       historical episodes of exuberance and collapse in the S&P 500. *International
       Economic Review* 56, 1043-1078.
    .. [2] Harvey, D. I., S. J. Leybourne, R. Sollis and A. M. R. Taylor (2016). Tests
       for explosive financial bubbles in the presence of non-stationary volatility.
       *Journal of Empirical Finance* 38, 548-574.
    .. [3] Harvey, D. I., S. J. Leybourne and Y. Zu (2019). Testing explosive bubbles
       with time-varying volatility. *Econometric Reviews* 38, 1131-1151.

    Examples
    --------
    >>> import numpy as np
    >>> import volroot as vr
    >>> walk = np.random.default_rng(0).standard_normal(200).cumsum()
    >>> walk[120:150] += 1.15 ** np.arange(30)
    >>> vr.BubbleTest(walk).fit(rng=0).reject()
    True
    """

    title = "Bubble test (Phillips-Shi-Yu)"
    tails = {"GSADF": "upper", "SADF": "upper"}
    null = NoBubble()
    methods = ("bootstrap", "asymptotic")
    fit = returning(BubbleResults, HypothesisTest.fit)

    def __init__(
        self,
        endog: SeriesLike,
        *,
        trend: Trend = "c",
        exog: Exog = None,
        statistic: Literal["GSADF", "SADF"] = "GSADF",
        missing: Missing = "trim",
        lags: int = 0,
        min_window: int | None = None,
        min_length: int = 1,
        weighted: bool = False,
    ) -> None:
        super().__init__(
            endog, trend=trend, exog=exog, statistic=statistic, missing=missing
        )
        self.min_window = min_window
        n = len(self.sample)
        if n > LONGEST_SERIES:
            raise OptionError(
                f"BubbleTest is limited to {LONGEST_SERIES:,} observations, because "
                f"its cost grows with their square, and the series has {n:,}. Test a "
                f"lower frequency, as with y.iloc[::{-(-n // LONGEST_SERIES)}], or a "
                "shorter period."
            )
        if not self.terms.has_constant:
            raise OptionError("BubbleTest always has a constant. Use trend='c'.")
        self.lags = check_integer("lags", lags, 0)
        # The rule is that of the draws, which always allow for one lag.
        self.use_lags(LagRule(max(lags, 1)))
        window = default_window(n) if min_window is None else min_window
        if min_window is None and window < lags + 4:
            raise OptionError(
                f"lags={lags} needs windows of at least {lags + 4} observations, and "
                f"the default is {window}. Use fewer lags, or pass min_window."
            )
        self._window = check_integer("min_window", window, lags + 4, n - 1 - lags)
        self.min_length = check_integer("min_length", min_length, 1)
        self.weighted = check_flag("weighted", weighted)
        check_lags_fit(lags, n, bytes_per_pair(n) / 2)

    @property
    def relative_cost(self) -> int:
        return max(1, len(self.sample) * (1 + self.lags) // 100)

    def compute(self, y: Array, spec: Specification) -> Evaluation:
        x = y if spec.terms.kind == "c" else spec.terms.residuals(y)
        sigma = None
        if self.weighted:
            kept = spec.volatility
            sigma = kept if isinstance(kept, np.ndarray) else local_volatility(x)
        found = sup_statistics(x, self.lags, self._window, _weights(sigma))
        lags = np.full(y.shape[:-1], self.lags)
        return Evaluation({"GSADF": found[0], "SADF": found[1]}, lags, None, sigma)

    def null_draws(self, trial: Trial) -> Replicator:
        return trial.replicate(trial.process(), trial.with_fitted_volatility)

    def asymptotic_distributions(
        self, observed: Evaluation
    ) -> Mapping[str, Distribution | None]:
        n = len(self.sample)
        usual = self.terms.kind == "c" and self._window == default_window(n)
        if self.weighted or not usual:
            return {}
        return {name: by_length(name, TABLE_LENGTHS, n) for name in self.tails}

    def facts(self, observed: Evaluation) -> dict[str, str]:
        return {
            "Shortest window": f"{self._window} observations",
            "Weighted by volatility": "yes" if self.weighted else "no",
            "Lags": f"{self.lags} (fixed)",
        }

    def caveats(
        self, observed: Evaluation, distribution: Distribution, plan: Plan
    ) -> list[Caveat]:
        text = (
            "Explosive means moving away from earlier values ever faster, so a crash "
            "can cause a rejection too."
        )
        steps = driftless_steps(self.sample.work, self.terms)
        if suits_logs(self.sample.values):
            text += (
                " So can growth at a steady rate, which this series has: test its "
                "logarithm."
            )
        elif plan.method != "bootstrap" and has_drift(steps):
            text += (
                " So can a drift, which this series has and the asymptotic "
                "distribution leaves out; method='bootstrap' allows for it."
            )
        caveats = [Caveat(text, on_rejection=True)]
        could_weight = plan.method == "bootstrap" and not self.weighted
        if could_weight and _volatility_rises(steps):
            text = (
                "Volatility rises during the sample. That leaves this test little "
                "power against a bubble in the calmer part; weighted=True has far more."
            )
            caveats.append(Caveat(text))
        return caveats

    def results(self, observed: Evaluation, **fields: Any) -> BubbleResults:
        y = self.sample.work  # It is free of any terms but the constant already.
        weights = _weights(observed.volatility)
        sequence = backward_sequence(y, self.lags, self._window, weights)
        return BubbleResults(**fields, min_length=self.min_length, _sequence=sequence)


def _weights(sigma: Array | None) -> Array | None:
    return None if sigma is None else (sigma.min(axis=-1, keepdims=True) / sigma) ** 2


def _volatility_rises(steps: Array) -> bool:
    """Whether some regime of the variance is well above an earlier one."""
    variance = step_variance((steps - steps.mean()) ** 2, PUBLISHED.shortest_rise)[0]
    lowest = np.minimum.accumulate(variance)
    return bool(np.any(variance > PUBLISHED.clear_rise**2 * lowest))
