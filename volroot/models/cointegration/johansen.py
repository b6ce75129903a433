"""Johansen's trace test, with weighted rows and a wild bootstrap for each rank."""

from __future__ import annotations

from collections.abc import Mapping
from dataclasses import replace
from typing import Any

import numpy as np

from volroot.components.lags import LagRule, Lags
from volroot.data.sample import Missing
from volroot.data.seasonality import Season
from volroot.data.system import SystemSample
from volroot.data.terms import Trend
from volroot.inference.distributions import Distribution
from volroot.inference.engine import Replicator, Trial
from volroot.inference.evaluation import Evaluation, Specification
from volroot.inference.hypotheses import NullHypothesis
from volroot.inference.plan import Plan
from volroot.models.cointegration.base import SystemTest, read_series
from volroot.models.cointegration.matrix_weights import gls_statistic
from volroot.models.cointegration.results import JohansenResults
from volroot.models.cointegration.system import CointegratingRank, System, system_of
from volroot.models.cointegration.vecm import (
    Deterministics,
    concentrated,
    trace_statistics,
)
from volroot.models.cointegration.weights import precision_matrices
from volroot.numerics.arrays import Array
from volroot.numerics.terms import TRENDS, Terms
from volroot.options import (
    check_choice,
    check_flag,
    check_integer,
    explain_keywords,
    fixed_options,
)
from volroot.results.results import Caveat

CASES = {
    ("n", True): "none",
    ("n", False): "none",
    ("c", True): "a constant in the relations only",
    ("c", False): "a free constant, so the series may trend",
    ("ct", True): "a free constant, and a trend in the relations only",
    ("ct", False): "a free constant and trend, so the series may curve",
}
WEIGHTINGS = {
    "scalar": "by the common volatility of the series",
    "matrix": "by the covariance matrix at each date",
    "none": "none",
}
# A fitted root beyond this is explosive, and not just a unit root with rounding.
EXPLOSIVE = 1 + 1e-4


@fixed_options
class JohansenTest(SystemTest):
    r"""Find how many stationary combinations several series have, and estimate them.

    Parameters
    ----------
    frame : DataFrame or 2-D array
        Two to twelve series in levels, a column each. The dates that all have are used.
    trend : {"c", "n", "ct"}, default="c"
        The deterministic terms.

        - "c": a constant, which is Johansen's case 2, or 3 if not `restricted`.
        - "n": none, his case 1.
        - "ct": a constant and a trend, his case 4, or 5 if not `restricted`.
    restricted : bool, default=True
        Whether the last of those terms enters through the relations alone. Series that
        trend need ``trend="ct"``, or ``restricted=False``.
    exog : array_like, DataFrame or DeterministicProcess, optional
        Further deterministic columns. They enter the equations of the changes, so a
        shift in level takes a dummy for its one date.
    seasons : int, optional
        The period of centred seasonal dummies to add, such as 4.
    missing : {"trim", "drop", "fill", "raise"}, default="trim"
        What to do with rows in which a series is missing.

        - "trim": remove those at the ends, and refuse any inside.
        - "drop": remove them all, and join the pieces.
        - "fill": interpolate those inside, around any seasons.
        - "raise": refuse them all.
    time : str or list of str, optional
        The column of dates, or columns such as ``["year", "quarter"]``.
    lags : int or {"auto", "aic", "bic"}, default="auto"
        The number of lagged differences, or how to choose it.

        - "auto": together with a moving average to filter out.
        - "aic": by Akaike's criterion, with no moving average.
        - "bic": by Schwarz's, with no moving average.
    max_lags : int, optional
        The most lags tried; by default ``8 * (n / 100) ** 0.25``, or ``n / (5 p)``.
    weighting : {"scalar", "matrix", "none"}, default="scalar"
        How calm periods are given more weight.

        - "scalar": each row is divided by the common volatility of the series.
        - "matrix": by generalised least squares, which is slower, and gains power when
          the series change their volatility at different times.
        - "none": they are not. With an integer `lags` the statistic is Johansen's.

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

    reject rank r. The weights come from the residuals at that rank, and the draws from
    the fit at that rank, with one random sign for each date.

    References
    ----------
    Johansen (1991); Cavaliere, Rahbek and Taylor (2014) for the bootstrap; Boswijk and
    Zu (2022) for weighting. These weights and the choice of the short run are this
    library's own.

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
    _period_option = "seasons"

    @explain_keywords
    def __init__(
        self,
        frame: Any,
        *,
        trend: Trend = "c",
        restricted: bool = True,
        exog: Any = None,
        seasons: int | None = None,
        missing: Missing = "trim",
        time: Any = None,
        lags: Lags = "auto",
        max_lags: int | None = None,
        weighting: str = "scalar",
    ) -> None:
        check_choice("trend", trend, ("c", "n", "ct"))
        self.restricted = check_flag("restricted", restricted)
        self.seasons = seasons
        self.time = time
        self.lags = lags
        self.max_lags = max_lags
        self.weighting = check_choice("weighting", weighting, WEIGHTINGS)
        sample = read_series(frame, trend, exog, missing, time)
        if seasons is not None:
            sample = _with_seasons(
                sample, check_integer("seasons", seasons, 2, len(sample) // 2)
            )
        self._use_series(frame, sample)
        if isinstance(sample, SystemSample):
            # The terms are not cleared away: only the constant leaves every case alone.
            first = 0.0 if trend == "n" else sample.values[:, :1]
            sample = replace(sample, work=(sample.values - first) / sample.scale)
        highest = self.width - 1 if self._highest_rank is None else self._highest_rank
        self.tails = {f"rank {r}": "upper" for r in range(highest + 1)}
        super().__init__(sample, trend=trend, exog=exog, missing=missing)
        self.use_lags(LagRule(lags, max_lags))

    @property
    def null_by_statistic(self) -> Mapping[str, NullHypothesis]:  # type: ignore[override]
        names = enumerate(self.tails)
        return {name: CointegratingRank(rank=r, width=self.width) for r, name in names}

    @property
    def relative_cost(self) -> int:
        return self.width**2 if self.weighting == "matrix" else 1 + self.width // 3

    def _deterministics(self, terms: Terms) -> Deterministics:
        degree = TRENDS.index(self.trend)
        is_free = np.arange(len(terms)) != (degree - 1 if self.restricted else -1)
        return Deterministics.of(terms.matrix[~is_free], terms.matrix[is_free])

    def _weights(self, system: System) -> Array:
        """Return each null rank's weights (T,), or its precision matrices (T, p, p)."""
        ranks = range(len(self.tails))
        if self.weighting != "matrix":
            return np.array([system.fit(rank).weights for rank in ranks])
        plain = replace(system, weighted=False, _fits={})
        return np.array([precision_matrices(plain.fit(r).residuals) for r in ranks])

    def _of_one(self, y: Array, spec: Specification) -> Evaluation:
        if self.trend != "n":
            y = y - y[:, :1]
        terms = self._deterministics(spec.terms)
        system = System.of(y, spec.lag_rule, terms, self.weighting != "none")
        found = self._of_draws(system.x[None], self._as_for_draws(spec, system))
        statistics = {name: values[0] for name, values in found.items()}
        return Evaluation(
            statistics, np.array(system.lags), details={"system": np.array(system)}
        )

    def _as_for_draws(self, spec: Specification, system: System) -> Specification:
        return replace(
            spec.with_lags(system.lags), volatility=self._weights(system), is_draw=True
        )

    def _of_draws(self, x: Array, spec: Specification) -> dict[str, Array]:
        lags, terms = int(spec.lag_rule.lags), self._deterministics(spec.terms)
        statistics = {}
        for rank, name in enumerate(self.tails):
            if spec.statistics is not None and name not in spec.statistics:
                continue
            weights = np.asarray(spec.volatility)[rank]
            if self.weighting == "matrix":
                statistics[name] = gls_statistic(x, rank, lags, terms, weights)
            else:
                lower = concentrated(x, lags, terms, weights)
                statistics[name] = trace_statistics(lower, self.width, len(weights))[
                    :, rank
                ]
        return statistics

    def null_draws(self, trial: Trial) -> Replicator:
        kept = self._as_for_draws(trial.spec, system_of(trial.observed))
        return replace(trial, spec=kept).replicate_each_null()

    def facts(self, observed: Evaluation) -> dict[str, str]:
        return {"Weighting": WEIGHTINGS[self.weighting]} | super().facts(observed)

    def notes(self, observed: Evaluation, method: str) -> list[str]:
        system, notes = system_of(observed), super().notes(observed, method)
        roots = {r: system.fit(r).largest_root() for r in range(len(self.tails))}
        if explosive := [str(rank) for rank, root in roots.items() if root > EXPLOSIVE]:
            notes.append(
                f"The model fitted at rank {' and '.join(explosive)} is explosive, "
                f"with a root of up to {max(roots.values()):.4f}, and so are its draws."
            )
        return notes

    def caveats(
        self, observed: Evaluation, distribution: Distribution, plan: Plan
    ) -> list[Caveat]:
        caveats = super().caveats(observed, distribution, plan)
        if self.trend == "ct" or (self.trend == "c" and not self.restricted):
            return caveats
        advice = "Use trend='ct', or trend='c' with restricted=False."
        return [*self._drift_caveat(advice), *caveats]

    def results(self, observed: Evaluation, **fields: Any) -> JohansenResults:
        exog = str(self.terms.with_trend("n"))
        case = CASES[self.trend, self.restricted]
        return JohansenResults(
            **fields,
            _system=system_of(observed),
            _terms=case if exog == "none" else f"{case}; {exog}",
        )


class PairTest(JohansenTest):
    """Tests rank 0 alone, which is all that a screen of pairs asks."""

    _highest_rank = 0


def _with_seasons(sample: Any, period: int) -> Any:
    terms = sample.terms.with_trend(sample.terms.trend, Season(period).columns(sample))
    if not isinstance(sample, SystemSample):
        return replace(sample, terms=terms)
    columns = tuple(column.with_terms(terms) for column in sample.columns)
    return replace(sample, terms=terms, columns=columns)
