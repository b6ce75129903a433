"""Johansen's trace test, with weighted rows and a wild bootstrap for each rank."""

from __future__ import annotations

from collections.abc import Mapping
from dataclasses import replace
from functools import partial
from typing import Any, Literal

import numpy as np

from volroot.components.lags import LagRule
from volroot.core.results import Caveat
from volroot.core.system import in_levels
from volroot.core.test import HypothesisTest
from volroot.core.textbook import Textbook
from volroot.inference.distributions import (
    Distribution,
    DrawnDistribution,
    FlooredDistribution,
)
from volroot.inference.engine import Inference
from volroot.inference.evaluation import Evaluation, Specification
from volroot.inference.hypotheses import NullHypothesis
from volroot.inference.plan import Plan
from volroot.interface.aliases import Exog, FrameLike, Lags, Missing, Time, Trend
from volroot.interface.exceptions import OptionError
from volroot.interface.options import check_choice, check_flag, inherits, returning
from volroot.models.cointegration.base import CointegrationTest, clear_drifts
from volroot.models.cointegration.limits import is_tabulated, rank_distribution
from volroot.models.cointegration.matrix_weights import gls_statistic
from volroot.models.cointegration.rank_report import STATISTICS
from volroot.models.cointegration.rank_results import RankEvidence
from volroot.models.cointegration.results import JohansenResults
from volroot.models.cointegration.reversion import is_slow, slowest_half_life, speed
from volroot.models.cointegration.system import CointegratingRank, System
from volroot.models.cointegration.tuning import COINTEGRATION
from volroot.models.cointegration.vecm import (
    Deterministics,
    trace_statistics,
    weighted_slopes,
)
from volroot.models.cointegration.weights import drift_ratios
from volroot.numerics.arrays import Array, difference
from volroot.numerics.impulse import largest_var_root
from volroot.numerics.terms import TRENDS, Terms

# Johansen's number for each case and its terms, by the trend and its restriction.
CASES = {
    ("n", True): (1, "none"),
    ("n", False): (1, "none"),
    ("c", True): (2, "a constant in the relations only"),
    ("c", False): (3, "a free constant, so the series may trend"),
    ("ct", True): (4, "a free constant, and a trend in the relations only"),
    ("ct", False): (5, "a free constant and trend, so the series may curve"),
}
KINDS = (*STATISTICS, "speed")
Statistics = dict[str, Array]
# By whether the constant is restricted in the test, and in the estimates.
CHOICES = {
    (True, True): "restricted, since no series shows a drift",
    (False, False): "free, since some series may drift",
    (False, True): "free in the test, since some series may drift; restricted in "
    "estimates and forecasts, since no drift is clear",
    (True, False): "restricted in the test, since calm periods show no drift; free in "
    "estimates and forecasts, since the whole sample does",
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
          weighted t ratio beyond one. The estimates and forecasts free it only if a
          drift is clear, with a Newey-West t ratio beyond three.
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
        - False: they are not. With an integer `lags` the test is Johansen's.

    Raises
    ------
    DataError
        If the series share too few dates, or one is a combination of the others.
    OptionError
        If an option is not valid, or does not fit the data.

    See Also
    --------
    JohansenResults : The rank, the relations, impulse responses and forecasts.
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

    A relation counts only if the sample shows it reverting. If the sample holds fewer
    than ten half-lives of the slowest spread at rank r + 1, the p-value of rank r is
    the larger of the statistic's and that of the spread's speed in the same draws. That
    rule is left out with an integer `lags` and ``weighted=False``, and with
    ``method="asymptotic"``.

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

    @property
    def _kind(self) -> str:
        return "trace" if self._is_trace else "max"

    @property
    def _chooses_constant(self) -> bool:
        return self.restricted == "auto" and self.trend == "c"

    def _deterministics(self, terms: Terms, restricted: bool) -> Deterministics:
        degree = TRENDS.index(self.trend)
        is_free = np.arange(len(terms)) != (degree - 1 if restricted else -1)
        return Deterministics.of(terms.matrix[~is_free], terms.matrix[is_free])

    def choose_model(self, y: Array, spec: Specification) -> System:
        y, terms = y if self.trend == "n" else y - y[:, :1], spec.terms
        in_test = in_estimates = bool(self.restricted)
        if self._chooses_constant:
            # A needless drift is safe in the test, but forecasts would carry it on.
            largest = np.abs(drift_ratios(y, terms)).max()
            in_test = bool(largest <= COINTEGRATION.possible_drift)
            in_estimates = not clear_drifts(_changes_beside_exog(y, terms)).any()
        of_test = self._deterministics(terms, in_test)
        system = System.of(y, spec.lag_rule, of_test, bool(self.weighted))
        if in_estimates == in_test:
            return system
        of_estimates = self._deterministics(terms, in_estimates)
        return replace(system, terms_of_estimates=of_estimates)

    def statistics_given(
        self, model: System, x: Array, spec: Specification
    ) -> dict[str, Array]:
        batch, statistics = x.reshape(-1, *x.shape[-2:]), {}
        for rank, name in enumerate(self.tails):
            if spec.statistics is None or name in spec.statistics:
                lower = model.fit(rank).concentrated(batch)
                found = self._ratios(model, batch, lower, rank)
                statistics[name] = found[self._kind]
                if spec.model is not None:
                    if self._needs_speed(model, rank):
                        found["speed"] = speed(batch, lower, rank + 1, spec.terms)
                    statistics |= {f"{k} {rank}": v for k, v in found.items()}
        return {k: v.reshape(x.shape[:-2])[()] for k, v in statistics.items()}

    def _ratios(self, model: System, x: Array, lower: Array, rank: int) -> Statistics:
        """Return the likelihood ratios of a rank; `lower` factors the moments of x."""
        higher = {"trace": self.width, "max": rank + 1}
        if self.weighted == "matrix":
            # Each rank takes a slow fit, so the other statistic is left out.
            gls = partial(gls_statistic, x, model.lags, model.terms)
            precision, top = model.precisions(rank), higher[self._kind]
            return {self._kind: gls(precision, rank) - gls(precision, top)}
        traces = trace_statistics(lower, self.width, len(model.fit(rank).weights))
        return {k: traces[:, rank] - traces[:, top] for k, top in higher.items()}

    def _needs_speed(self, model: System, rank: int) -> bool:
        """Whether rejecting a rank would count a spread that is not seen to revert."""
        if not (self.weighted or isinstance(self.lags, str)):
            return False
        return is_slow(
            slowest_half_life(model, rank + 1, self.terms), model.y.shape[-1]
        )

    def _evaluation(self, model: System, statistics: dict[str, Array]) -> Evaluation:
        case = np.array(CASES[self.trend, _is_restricted(model.terms)][0])
        return replace(super()._evaluation(model, statistics), details={"case": case})

    def _observed_speed(self, model: System, rank: int) -> float:
        x = model.x[None]
        return speed(x, model.fit(rank).concentrated(x), rank + 1, self.terms).item()

    def _auxiliary_names(self) -> list[str]:
        ranks = range(len(self.tails))
        return [f"{kind} {rank}" for rank in ranks for kind in KINDS]

    def _by_rank(self, draws: Array) -> list[dict[str, Distribution]]:
        """Return the distributions in the auxiliary columns of the draws."""
        return [
            {
                kind: DrawnDistribution(column, "upper")
                for kind, column in zip(KINDS, columns, strict=True)
            }
            for columns in draws.T.reshape(len(self.tails), len(KINDS), -1)
        ]

    def pool(self, observed: Evaluation, draws: Array) -> Inference:
        found = super().pool(observed, draws)
        if found.auxiliary_draws is None:
            return found
        model, drawn = observed.kept(System), self._by_rank(found.auxiliary_draws)
        for rank, name in enumerate(self.tails):
            if self._needs_speed(model, rank):
                floor = drawn[rank]["speed"].pvalue(self._observed_speed(model, rank))
                found.distributions[name] = FlooredDistribution(
                    draws[:, rank].copy(), "upper", found.statistics[name], floor
                )
        return found

    @property
    def _counts_extreme_draws(self) -> bool:
        # A floor only raises a p-value, so draws that rule out a rejection still do.
        return inherits(self, JohansenTest, "pool")

    def _limits(self, observed: Evaluation, rank: int) -> dict[str, Distribution]:
        cases, walks = observed.details["case"], self.width - rank
        return {kind: rank_distribution(kind, cases, walks) for kind in STATISTICS}

    def asymptotic_distributions(
        self, observed: Evaluation
    ) -> Mapping[str, Distribution | None]:
        if not is_tabulated(self.terms, bool(np.all(observed.details["case"] > 2))):
            return {}
        ranks = enumerate(self.tails)
        return {name: self._limits(observed, r)[self._kind] for r, name in ranks}

    def from_auxiliary_draws(
        self, observed: Evaluation, draws: Array | None
    ) -> dict[str, Any]:
        model, evidence = observed.kept(System), []
        drawn = None if draws is None else self._by_rank(draws)
        x = model.x[None]
        for rank in range(len(self.tails)):
            ratios = self._ratios(model, x, model.fit(rank).concentrated(x), rank)
            step = {kind: value.item() for kind, value in ratios.items()}
            if drawn and self._needs_speed(model, rank):
                step["speed"] = self._observed_speed(model, rank)
            nulls = drawn[rank] if drawn else self._limits(observed, rank)
            pvalues = {kind: nulls[kind].pvalue(value) for kind, value in step.items()}
            life = slowest_half_life(model, rank + 1, self.terms)
            evidence.append(RankEvidence(step, pvalues, life))
        return {"_evidence": tuple(evidence), "statistic_kind": self._kind}

    def facts(self, observed: Evaluation) -> dict[str, str]:
        facts, model = {"Statistic": STATISTICS[self._kind]}, observed.kept(System)
        if self._chooses_constant:
            in_estimates = _is_restricted(model.terms_of_estimates or model.terms)
            facts["Constant"] = CHOICES[_is_restricted(model.terms), in_estimates]
        facts["Weighting"] = WEIGHTINGS[self.weighted]
        return facts | super().facts(observed)

    def notes(self, observed: Evaluation, method: str) -> list[str]:
        system, notes = observed.kept(System), super().notes(observed, method)
        fits = map(system.fit, range(len(self.tails)))
        roots = [largest_var_root(fit.process().ar) for fit in fits]
        explosive = [str(r) for r, root in enumerate(roots) if root > EXPLOSIVE]
        if explosive and method == "bootstrap":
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
        system = observed.kept(System)
        restricted = _is_restricted(system.terms)
        terms = CASES[self.trend, restricted][1]
        if exog := self.terms.with_trend("n"):
            terms += f"; {exog}"
        options = {"restricted": restricted, "statistic": self._kind, "weighted": False}
        return JohansenResults(
            **fields,
            _system=system,
            _terms=terms,
            _recipes=self._recipes,
            _readings=self._readings,
            _shows_constant=self._chooses_constant,
            _textbook=Textbook(JohansenTest, options | self._textbook_lags(observed)),
        )


class PairTest(JohansenTest):
    """Tests rank 0 alone, which is all that a screen of pairs asks."""

    _highest_rank = 0


def _is_restricted(terms: Deterministics) -> bool:
    return len(terms.restricted) > 0


def _changes_beside_exog(y: Array, terms: Terms) -> Array:
    """Return the changes with their mean, but without what the exog explains."""
    steps, others = difference(y), terms.differenced
    rows = np.vstack([others, np.ones(steps.shape[-1])])
    return steps - weighted_slopes(steps, rows, rows[-1])[:, :-1] @ others


def _flag_or(name: str, value: Any, word: str) -> Any:
    if isinstance(value, str) and value != word:
        raise OptionError(f"{name} must be True, False or {word!r}, not {value!r}.")
    return value if isinstance(value, str) else check_flag(name, value)
