"""Johansen's trace test, with weighted rows and a wild bootstrap for each rank."""

from __future__ import annotations

from collections.abc import Mapping
from functools import partial
from typing import Any, Literal

import numpy as np

from volroot.components.lags import LagRule
from volroot.core.results import Caveat
from volroot.core.system import in_levels
from volroot.core.test import HypothesisTest
from volroot.inference.distributions import Distribution
from volroot.inference.evaluation import Evaluation, Specification
from volroot.inference.hypotheses import NullHypothesis
from volroot.inference.plan import Plan
from volroot.interface.aliases import Exog, FrameLike, Lags, Missing, Time, Trend
from volroot.interface.exceptions import OptionError
from volroot.interface.options import (
    check_choice,
    check_flag,
    returning,
)
from volroot.models.cointegration.base import CointegrationTest
from volroot.models.cointegration.matrix_weights import gls_statistic
from volroot.models.cointegration.results import JohansenResults
from volroot.models.cointegration.system import CointegratingRank, System
from volroot.models.cointegration.tuning import COINTEGRATION
from volroot.models.cointegration.vecm import Deterministics, trace_statistics
from volroot.models.cointegration.weights import drift_ratios
from volroot.numerics.arrays import Array
from volroot.numerics.impulse import largest_var_root
from volroot.numerics.terms import TRENDS, Terms

CASES = {
    ("n", True): "none",
    ("n", False): "none",
    ("c", True): "a constant in the relations only",
    ("c", False): "a free constant, so the series may trend",
    ("ct", True): "a free constant, and a trend in the relations only",
    ("ct", False): "a free constant and trend, so the series may curve",
}
STATISTICS = {"trace": "trace", "max": "maximum eigenvalue"}
CHOICES = {
    True: "restricted, since no series shows a drift",
    False: "free, since some series may drift",
}
WEIGHTINGS = {
    True: "by the common volatility of the series",
    "matrix": "by the covariance matrix at each date",
    False: "none",
}
# A fitted root beyond this is explosive, and not just a unit root with rounding.
EXPLOSIVE = 1 + 1e-4


class JohansenTest(CointegrationTest):
    r"""Johansen's test of the cointegrating rank, with estimates of the relations.

    Parameters
    ----------
    frame : DataFrame or 2-D array
        Two to twelve series in levels, a column each. The dates that all have are used.
    trend : {"c", "n", "ct"}, default="c"
        The deterministic terms.

        - "c": a constant, which is Johansen's case 2 if it is `restricted`, or else 3.
        - "n": none, his case 1.
        - "ct": a constant and a trend, his case 4, or 5 with ``restricted=False``.
    restricted : bool or "auto", default="auto"
        Whether the last of those terms enters through the relations alone.

        - "auto": a trend does. A constant does unless some series may drift, with a
          weighted t ratio beyond one.
        - True: it does. With ``trend="c"``, a drift then passes for a relation.
        - False: it is free.
    exog : array_like, DataFrame or DeterministicProcess, optional
        Further deterministic columns. They enter the equations of the changes. A shift
        in level takes a step.
    statistic : {"trace", "max"}, default="trace"
        The statistic of each rank r.

        - "trace": against any higher rank.
        - "max": the maximum eigenvalue, against rank r + 1.
    period : int, optional
        The period of centred seasonal dummies to add, such as 4. By default, with
        ``lags="auto"``, any seasons that are found get terms; 1 declines.
    %(missing)s
    %(time)s
    lags : int or {"auto", "aic", "bic"}, default="auto"
        The number of lagged differences, or how to choose it.

        - "auto": together with a moving average to filter out. The row of any spike is
          first put in line with its neighbours, and named.
        - "aic": by Akaike's criterion, with no moving average.
        - "bic": by Schwarz's, with no moving average.
    max_lags : int, optional
        The most lags tried; by default ``8 * (n / 100) ** 0.25``, or ``n / (5 p)``.
    weighted : bool or "matrix", default=True
        How calm periods are given more weight.

        - True: each observation is divided by the common volatility of the series.
        - "matrix": by generalised least squares, which is slower, and gains power when
          the series change their volatility at different times.
        - False: they are not. With an integer `lags` the statistic is Johansen's.

    Raises
    ------
    DataError
        If the series share too few dates, or one is a combination of the others.
    OptionError
        If an option is not valid, or does not fit the data.

    See Also
    --------
    JohansenResults : The rank, vectors, spreads, intervals and tests of vectors.
    EngleGrangerTest : Tests the residual of one regression.
    screen_pairs : This test on every pair of a frame.

    Notes
    -----
    In the model

    .. math::

       \Delta y_t = \alpha \beta' y_{t-1} + \sum_{j=1}^k \Gamma_j \Delta y_{t-j}
           + \text{terms} + e_t,

    let :math:`\lambda_1 \ge \dots \ge \lambda_p` be the squared canonical correlations
    of the weighted changes and levels, given the rest. Large values of

    .. math:: \text{trace}(r) = -T \sum_{i > r} \ln(1 - \lambda_i)

    reject rank r, and the maximum-eigenvalue statistic is its first term. The weights
    come from the residuals at that rank, and the draws from the fit at that rank, with
    one random sign for each date.

    References
    ----------
    Johansen [1]_; Cavaliere, Rahbek and Taylor [2]_ for the bootstrap; Boswijk and
    Zu [3]_ for weighting. These weights and the choice of the short run are this
    library's own.

    .. [1] Johansen, S. (1991). Estimation and hypothesis testing of cointegration
       vectors in Gaussian vector autoregressive models. *Econometrica* 59, 1551-1580.
    .. [2] Cavaliere, G., A. Rahbek and A. M. R. Taylor (2014). Bootstrap determination
       of the co-integration rank in heteroskedastic VAR models. *Econometric Reviews*
       33, 606-650.
    .. [3] Boswijk, H. P. and Y. Zu (2022). Adaptive testing for cointegration with
       nonstationary volatility. *Journal of Business and Economic Statistics* 40,
       744-755.

    Examples
    --------
    >>> import numpy as np
    >>> import volroot as vr
    >>> from statsmodels.datasets import macrodata
    >>> logs = np.log(macrodata.load_pandas().data[["realcons", "realinv"]])
    >>> vr.JohansenTest(logs, trend="ct").fit(rng=0).table.shape
    (2, 5)
    """

    title = "Johansen cointegration test"
    #: The highest null rank tested, if not every one is.
    _highest_rank: int | None = None
    _is_trace = True
    tails = {"rank 0": "upper"}
    fit = returning(JohansenResults, HypothesisTest.fit)

    def __init__(
        self,
        frame: FrameLike,
        *,
        trend: Trend = "c",
        restricted: bool | Literal["auto"] = "auto",
        exog: Exog = None,
        statistic: Literal["trace", "max"] = "trace",
        period: int | None = None,
        missing: Missing = "trim",
        time: Time = None,
        lags: Lags = "auto",
        max_lags: int | None = None,
        weighted: bool | Literal["matrix"] = True,
    ) -> None:
        check_choice("trend", trend, ("c", "n", "ct"))
        self.restricted = _flag_or("restricted", restricted, "auto")
        self._is_trace = check_choice("statistic", statistic, STATISTICS) == "trace"
        self.period = period
        self.lags = lags
        self.max_lags = max_lags
        self.weighted = _flag_or("weighted", weighted, "matrix")
        super().__init__(frame, trend=trend, exog=exog, missing=missing, time=time)
        self._print_as_passed(statistic=statistic)
        highest = self.width - 1 if self._highest_rank is None else self._highest_rank
        self.tails = {f"rank {r}": "upper" for r in range(highest + 1)}
        self.use_lags(LagRule(lags, max_lags))

    def _read_sample(self, endog: Any, trend: str, exog: Any, missing: str) -> Any:
        return in_levels(super()._read_sample(endog, trend, exog, missing))

    @property
    def null_by_statistic(self) -> Mapping[str, NullHypothesis]:  # type: ignore[override]
        names = enumerate(self.tails)
        return {name: CointegratingRank(rank=r, width=self.width) for r, name in names}

    @property
    def relative_cost(self) -> int:
        return self.width**2 if self.weighted == "matrix" else 1 + self.width // 3

    def _deterministics(self, y: Array, terms: Terms) -> Deterministics:
        restricted = bool(self.restricted)
        if self.restricted == "auto" and self.trend == "c":
            largest = np.abs(drift_ratios(y, terms)).max()
            restricted = bool(largest <= COINTEGRATION.possible_drift)
        degree = TRENDS.index(self.trend)
        is_free = np.arange(len(terms)) != (degree - 1 if restricted else -1)
        return Deterministics.of(terms.matrix[~is_free], terms.matrix[is_free])

    def choose_model(self, y: Array, spec: Specification) -> System:
        y = y if self.trend == "n" else y - y[:, :1]
        terms = self._deterministics(y, spec.terms)
        return System.of(y, spec.lag_rule, terms, bool(self.weighted))

    def statistics_given(
        self, model: System, x: Array, spec: Specification
    ) -> dict[str, Array]:
        batch, statistics = x.reshape(-1, *x.shape[-2:]), {}
        for rank, name in enumerate(self.tails):
            if spec.statistics is None or name in spec.statistics:
                higher = self.width if self._is_trace else rank + 1
                found = self._ratio(model, batch, rank, higher)
                statistics[name] = found.reshape(x.shape[:-2])[()]
        return statistics

    def _ratio(self, model: System, x: Array, rank: int, higher: int) -> Array:
        """Return the likelihood ratio of a rank against a higher one."""
        if self.weighted == "matrix":
            gls = partial(gls_statistic, x, model.lags, model.terms)
            precision = model.precisions(rank)
            return gls(precision, rank) - gls(precision, higher)
        fit = model.fit(rank)
        traces = trace_statistics(fit.concentrated(x), self.width, len(fit.weights))
        return traces[:, rank] - traces[:, higher]

    def facts(self, observed: Evaluation) -> dict[str, str]:
        facts = {"Statistic": STATISTICS["trace" if self._is_trace else "max"]}
        if self.restricted == "auto" and self.trend == "c":
            facts["Constant"] = CHOICES[_is_restricted(observed)]
        facts["Weighting"] = WEIGHTINGS[self.weighted]
        return facts | super().facts(observed)

    def notes(self, observed: Evaluation, method: str) -> list[str]:
        system, notes = observed.kept(System), super().notes(observed, method)
        fits = map(system.fit, range(len(self.tails)))
        roots = [largest_var_root(fit.process().ar) for fit in fits]
        if explosive := [str(r) for r, root in enumerate(roots) if root > EXPLOSIVE]:
            notes.append(
                f"The model fitted at rank {' and '.join(explosive)} is explosive, "
                f"with a root of up to {max(roots):.4f}, and so are its draws."
            )
        return notes

    def caveats(
        self, observed: Evaluation, distribution: Distribution, plan: Plan
    ) -> list[Caveat]:
        caveats = super().caveats(observed, distribution, plan)
        if self.trend == "ct" or (self.trend == "c" and self.restricted is not True):
            return caveats
        advice = "Use trend='c' with restricted='auto', which is the default."
        return [*self._drift_caveat(advice), *caveats]

    def results(self, observed: Evaluation, **fields: Any) -> JohansenResults:
        terms = CASES[self.trend, _is_restricted(observed)]
        if exog := self.terms.with_trend("n"):
            terms += f"; {exog}"
        return JohansenResults(
            **fields,
            _system=observed.kept(System),
            _terms=terms,
            _recipes=self._recipes,
            _readings=self._readings,
            _shows_constant=self.restricted == "auto" and self.trend == "c",
        )


class PairTest(JohansenTest):
    """Tests rank 0 alone, which is all that a screen of pairs asks."""

    _highest_rank = 0


def _is_restricted(observed: Evaluation) -> bool:
    return len(observed.kept(System).terms.restricted) > 0


def _flag_or(name: str, value: Any, word: str) -> Any:
    if isinstance(value, str) and value != word:
        raise OptionError(f"{name} must be True, False or {word!r}, not {value!r}.")
    return value if isinstance(value, str) else check_flag(name, value)
