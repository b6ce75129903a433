"""The tests for bubbles of Phillips, Shi and Yu."""

from __future__ import annotations

import math
from collections.abc import Mapping
from dataclasses import dataclass
from typing import Any

import numpy as np

from volroot.components.lags import LagRule
from volroot.components.specification import Specification
from volroot.data.sample import Missing
from volroot.data.terms import Trend
from volroot.exceptions import OptionError
from volroot.inference.distributions import Distribution
from volroot.inference.evaluation import Evaluation
from volroot.inference.hypotheses import UnitRoot
from volroot.inference.limits import by_length
from volroot.inference.plan import Plan
from volroot.inference.processes import Process, SeriesMaker, stationary
from volroot.models.base import HypothesisTest
from volroot.models.bubbles.results import BubbleResults
from volroot.models.bubbles.windows import backward_sequence, sup_statistics
from volroot.numerics.arrays import Array, pad_start
from volroot.numerics.filters import ar_filter, recurse
from volroot.numerics.residuals import driftless_steps
from volroot.numerics.smoothing import pilot_weights
from volroot.options import check_integer
from volroot.results.results import Doubt

# The time taken grows with the square of the length.
LONGEST_SERIES = 5000
# The lengths at which the conventional distributions are tabulated.
TABLE_LENGTHS = (25, 50, 100, 200, 400, 800)
# Standard errors from which a drift is worth a remark.
CLEAR_DRIFT = 3.0


def default_window(n: int) -> int:
    return int((0.01 + 1.8 / math.sqrt(n)) * n)


@dataclass(frozen=True)
class NoBubble(UnitRoot):
    """A unit root throughout. Every shock gets a sign of its own, outliers too.

    A bubble is a run of large changes of one sign, and must not be copied whole.
    """

    statement: str = "The series has a unit root throughout."
    alternative: str = "The series is explosive during one or more periods."
    subject: str = "the absence of explosive periods"
    kind: str = "no bubble"
    against_reversion: bool = False

    def counterexample(self, shocks: Array, rng: np.random.Generator) -> Array:
        return recurse(pad_start(shocks, 1), [1 + 5 / shocks.shape[-1]])

    def bootstrap(
        self, y: Array, spec: Specification, observed: Evaluation
    ) -> SeriesMaker:
        # The level stays out of this fit. A sample that runs away by chance then gets
        # more serial correlation in its draws, which keeps the size right.
        steps = driftless_steps(y, spec.terms)
        shocks = steps
        # Weights taken from the changes play down their runs, and so understate the
        # serial correlation. The second round takes them from the shocks.
        for _ in range(2):
            fit = spec.lag_rule.shock_filter(steps, pilot_weights(shocks), spec.terms)
            ar = stationary(fit.ar)
            shocks = ar_filter(steps, ar)
        return Process(shocks, ar)


class BubbleTest(HypothesisTest):
    r"""Test whether a series, such as a price, is explosive for a time.

    Parameters
    ----------
    endog, exog, missing
        See :class:`HypothesisTest`.
    trend : {"c", "ct", "ctt"}
        Every window has a constant of its own. Any other terms are first removed from
        the whole series, by least squares.
    statistic : {"GSADF", "SADF"}
        Search all windows, or only those that start with the sample.
    lags : int
        The number of lagged differences in every window.
    min_window : int, optional
        The fewest regression rows in a window; by default ``0.01 n + 1.8 sqrt(n)``,
        rounded down, for n observations.
    min_length : int
        The fewest observations in a dated episode. It does not affect the p-value.

    Notes
    -----
    Let :math:`ADF(s, e)` be the Dickey-Fuller t ratio, with a constant, on dates s to
    e. Large values of

    .. math::

       SADF = \max_e ADF(1, e), \qquad GSADF = \max_{s, e} ADF(s, e)

    reject. The backward sequence is :math:`BSADF(e) = \max_s ADF(s, e)`. Windows in
    which the series is constant are skipped. The time taken grows with the square of
    n, which is limited to 5,000.

    References
    ----------
    Phillips, Shi and Yu (2015); for the bootstrap, Harvey, Leybourne, Sollis and Taylor
    (2016).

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

    def __init__(
        self,
        endog: Any,
        *,
        trend: Trend = "c",
        exog: Any = None,
        statistic: str = "GSADF",
        missing: Missing = "trim",
        lags: int = 0,
        min_window: int | None = None,
        min_length: int = 1,
    ) -> None:
        super().__init__(
            endog, trend=trend, exog=exog, statistic=statistic, missing=missing
        )
        n = len(self._setting)
        if n > LONGEST_SERIES:
            raise OptionError(
                f"BubbleTest is limited to {LONGEST_SERIES:,} observations, because "
                f"its cost grows with their square, and the series has {n:,}. Test a "
                f"lower frequency, as with y.iloc[::{-(-n // LONGEST_SERIES)}], or a "
                "shorter period."
            )
        if not self.terms.has_constant:
            raise OptionError("BubbleTest always has a constant. Use trend='c'.")
        self._lags = check_integer("lags", lags, 0)
        # The rule is that of the draws, which always allow for one lag.
        self.use_lags(LagRule(max(lags, 1)))
        window = default_window(n) if min_window is None else min_window
        if min_window is None and window < lags + 4:
            raise OptionError(
                f"lags={lags} needs windows of at least {lags + 4} rows, and the "
                f"default is {window}. Use fewer lags, or pass min_window."
            )
        self._window = check_integer("min_window", window, lags + 4, n - 1 - lags)
        self.min_length = check_integer("min_length", min_length, 1)

    @property
    def effort(self) -> int:
        return max(1, len(self._setting) * (1 + self._lags) // 100)

    def compute(self, y: Array, spec: Specification) -> Evaluation:
        x = y if spec.terms.kind == "c" else spec.terms.residuals(y)
        gsadf, sadf = sup_statistics(x, self._lags, self._window)
        return Evaluation(
            {"GSADF": gsadf, "SADF": sadf}, np.full(y.shape[:-1], self._lags)
        )

    def limits(self, observed: Evaluation) -> Mapping[str, Distribution | None]:
        n = len(self._setting)
        usual = self.terms.kind == "c" and self._window == default_window(n)
        return {k: by_length(k, TABLE_LENGTHS, n) for k in self.tails} if usual else {}

    def facts(self, observed: Evaluation) -> dict[str, str]:
        return {
            "Shortest window": f"{self._window} rows",
            "Lags": f"{self._lags} (fixed)",
        }

    def doubts(
        self, observed: Evaluation, distribution: Distribution, plan: Plan
    ) -> list[Doubt]:
        text = (
            "Explosive means moving away from earlier values ever faster, so a crash "
            "can cause a rejection too."
        )
        steps = driftless_steps(self.sample.work, self.terms)
        if abs(steps.sum()) > CLEAR_DRIFT * np.linalg.norm(steps):
            text += (
                " So can a drift, which this series has and the null does not. Test a "
                "ratio that should not drift, such as price to rent, or pass "
                "trend='ct'."
            )
        return [Doubt(text, on_rejection=True)]

    def results(self, observed: Evaluation, **fields: Any) -> BubbleResults:
        y = self.sample.work  # It is free of any terms but the constant already.
        sequence = backward_sequence(y, self._lags, self._window)
        return BubbleResults(**fields, min_length=self.min_length, _sequence=sequence)
