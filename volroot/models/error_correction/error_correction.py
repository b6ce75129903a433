"""The test of whether one series is pulled towards a combination of others."""

from __future__ import annotations

from collections.abc import Mapping
from typing import Any, Literal, cast

import numpy as np

from volroot.components.lags import LagRule
from volroot.core.model import Self
from volroot.core.results import Caveat
from volroot.core.system import in_levels
from volroot.core.test import HypothesisTest
from volroot.core.textbook import Textbook
from volroot.data.elapsed import elapsed
from volroot.data.sample import Sample
from volroot.data.seasonal_terms import seasons_in_words
from volroot.data.system import SystemSample, beside, with_columns
from volroot.inference.distributions import (
    Distribution,
    DrawnDistribution,
    FlooredDistribution,
)
from volroot.inference.engine import Inference, Replicator, Trial
from volroot.inference.evaluation import Evaluation, Specification
from volroot.inference.hypotheses import NullHypothesis
from volroot.inference.plan import Plan
from volroot.interface.aliases import (
    Entity,
    Exog,
    FrameLike,
    Lags,
    Missing,
    Time,
    Trend,
)
from volroot.interface.exceptions import DataError, OptionError, each_warning_once
from volroot.interface.options import check_flag, returning
from volroot.models.cointegration.base import CointegrationTest
from volroot.models.cointegration.reversion import is_slow
from volroot.models.cointegration.system import CointegratingRank
from volroot.models.error_correction.bounds import bound_distributions
from volroot.models.error_correction.fitted import half_life_at
from volroot.models.error_correction.lags import rule_that_fits
from volroot.models.error_correction.model import OneEquation, PanelEquations
from volroot.models.error_correction.panel_results import PanelErrorCorrectionResults
from volroot.models.error_correction.reading import (
    Reading,
    Variables,
    is_long,
    long_variables,
)
from volroot.models.error_correction.results import ErrorCorrectionResults
from volroot.models.error_correction.sample import PanelSystemSample
from volroot.models.error_correction.tuning import ERROR_CORRECTION
from volroot.models.lags import check_lags, describe_lags
from volroot.models.panel.kept_draws import check_kept_ratios, unit_pvalues
from volroot.models.panel.sample import LIMITS
from volroot.models.panel.units import Units
from volroot.numerics.arrays import Array
from volroot.reporting.formats import counted, list_in_words, series_in_words


class ErrorCorrectionTest(CointegrationTest):
    r"""ARDL bounds test of a long-run relation, for one unit or a panel.

    Parameters
    ----------
    endog : array_like, Series or DataFrame
        The series on the left, which does the adjusting. Without `regressors` it is the
        first column, and the other columns are the regressors.
    regressors : array_like, Series or DataFrame, optional
        One to eleven series in levels, each stationary or with a unit root. The dates
        that all have are used.
    trend : {"c", "n", "ct", "ctt"}, default="c"
        The deterministic terms of the equation. In a panel each unit has its own
        coefficients.

        - "c": a constant, which allows the series to drift.
        - "n": none.
        - "ct": a constant and a linear trend.
        - "ctt": a quadratic trend too.
    exog : array_like, DataFrame or DeterministicProcess, optional
        Further deterministic columns, such as dummies, with one row for each date.
    statistic : {"t", "F"}, default="t"
        The statistic that decides.

        - "t": Banerjee, Dolado and Mestre's t ratio of the level on the left.
        - "F": Pesaran, Shin and Smith's F ratio of all the levels. That is large too if
          only a regressor's level matters, which is no relation. So its p-value from
          the draws is never below that of t.
    period : int, optional
        The period of centred seasonal dummies to add, such as 4. By default, with
        ``lags="auto"``, any seasons that are found get terms; 1 declines.
    %(missing)s
    time : str, list of str or array_like, optional
        The column of dates, or columns such as ``["year", "quarter"]``. In long data it
        may be the date of each row.
    lags : int or {"auto", "aic", "bic"}, default="auto"
        The lagged differences of every series, so that k lags make an ARDL(k + 1, ...,
        k + 1). They are chosen as in :class:`EngleGrangerTest`, and in a panel for all
        units at once. "auto" may also filter out a moving average, and mends spikes.
    max_lags : int, optional
        The most lags tried; by default ``8 * (n / 100) ** 0.25``, or ``n / (5 p)``.
    weighted : bool, default=True
        Whether each date is weighted by one over its volatility. With False and an
        integer `lags`, the equation is that of statsmodels' ``UECM``.
    entity : str or array_like, optional
        The unit of each row of long data, or the name of that column. An index of
        (entity, time) does as well. Units may start and end on different dates. One
        that is too short, constant or collinear is left out, with a warning.

    Raises
    ------
    DataError
        If the series share too few dates, or one is a combination of the others; or if
        a panel has fewer than two units, over 20,000 units or over 5,000,000 pairs of
        unit and date.
    OptionError
        If an option is not valid, or does not fit the data.

    See Also
    --------
    JohansenTest : Finds a relation whichever series adjusts, and counts the relations.
    EngleGrangerTest : Tests the residual of the regression in levels.

    Notes
    -----
    .. math:: \Delta y_t = \text{terms} + \alpha y_{t-1} + \theta' x_{t-1}
       + \omega' \Delta x_t + \sum_{j=1}^k (\phi_j \Delta y_{t-j}
       + \psi_j' \Delta x_{t-j}) + e_t.

    A t ratio of :math:`\alpha` far below zero rejects, and the long-run coefficients
    are then :math:`-\theta / \alpha`. The draws are series that are not cointegrated,
    with one random sign for each date. If the sample holds fewer than ten half-lives,
    :math:`\alpha` itself must be extreme among them too. In a panel the statistic is
    the mean over the units, which share each sign. With ``method="asymptotic"`` the
    p-value of one equation is that of the cautious bound, for regressors with unit
    roots.

    References
    ----------
    Banerjee, Dolado and Mestre [1]_; Pesaran, Shin and Smith [2]_; for a panel,
    Westerlund [3]_ and Pesaran, Shin and Smith [4]_. The draws are this library's own.

    .. [1] Banerjee, A., J. J. Dolado and R. Mestre (1998). Error-correction mechanism
       tests for cointegration in a single-equation framework. *Journal of Time Series
       Analysis* 19, 267-283.
    .. [2] Pesaran, M. H., Y. Shin and R. J. Smith (2001). Bounds testing approaches to
       the analysis of level relationships. *Journal of Applied Econometrics* 16,
       289-326.
    .. [3] Westerlund, J. (2007). Testing for error correction in panel data. *Oxford
       Bulletin of Economics and Statistics* 69, 709-748.
    .. [4] Pesaran, M. H., Y. Shin and R. P. Smith (1999). Pooled mean group estimation
       of dynamic heterogeneous panels. *Journal of the American Statistical
       Association* 94, 621-634.

    Examples
    --------
    >>> import volroot as vr
    >>> from statsmodels.datasets import danish_data
    >>> money = danish_data.load_pandas().data
    >>> test = vr.ErrorCorrectionTest.from_formula("lrm ~ lry + ibo + ide", money)
    >>> test.fit(rng=0).conf_int().index.tolist()
    ['lry', 'ibo', 'ide']
    """

    title = "Error correction test"
    tails = {"t": "lower", "F": "upper"}
    fit = returning(ErrorCorrectionResults, HypothesisTest.fit)
    _is_panel = False

    def __init__(
        self,
        endog: FrameLike,
        regressors: FrameLike | None = None,
        *,
        trend: Trend = "c",
        exog: Exog = None,
        statistic: Literal["t", "F"] = "t",
        period: int | None = None,
        missing: Missing = "trim",
        time: Time | Entity = None,
        lags: Lags = "auto",
        max_lags: int | None = None,
        weighted: bool = True,
        entity: Entity = None,
    ) -> None:
        self.regressors = regressors
        self.period = period
        self.lags = check_lags(lags)
        self.max_lags = max_lags
        self.weighted = check_flag("weighted", weighted)
        self.entity = entity
        self._print_as_passed(regressors=None, entity=None)
        rule = LagRule(lags, max_lags)
        frame: Any = endog
        if isinstance(endog, Variables) or is_long(endog, entity):
            self._is_panel = True
            self.labels = {name: f"mean {name}" for name in self.tails}
            self._print_as_passed(time=None)
            frame = long_variables(endog, regressors, entity, time)
        elif regressors is not None:
            frame, exog = beside(endog, regressors, exog, time)
        super().__init__(
            frame,
            trend=trend,
            exog=exog,
            statistic=statistic,
            missing=missing,
            time=time,  # type: ignore[arg-type]
        )
        self.use_lags(rule)

    @classmethod
    def _from_formula(
        cls: type[Self],
        formula: str,
        data: Any,
        time: Any,
        subset: Any,
        caller: Any,
        options: dict[str, Any],
    ) -> Self:
        from volroot.data.formulas.stacked import read_stacked_formula

        if not is_long(data, options.get("entity")):
            return super()._from_formula(formula, data, time, subset, caller, options)  # type: ignore[misc]
        if {"trend", "exog"} & options.keys():
            raise OptionError("With a formula, trend and exog go right of the '~'.")
        keys = {"entity": options.pop("entity", None), "time": time, "subset": subset}
        keys |= {"missing": options.get("missing", "trim"), "caller": caller}
        with each_warning_once():
            panels, trend, exog = read_stacked_formula(
                formula, data, limits=LIMITS, with_regressors=True, **keys
            )
            return cls(Variables(panels), trend=trend, exog=exog, **options)

    @property
    def _is_textbook(self) -> bool:
        """Whether the equation must be the published one, with each dummy once."""
        return not (self.weighted or isinstance(self.lags, str))

    def _check_width(self) -> None:
        if self.width == 1:
            raise DataError(
                "ErrorCorrectionTest needs regressors. Pass them as regressors=, as "
                "further columns, or right of the '~' in a formula. exog is for "
                "deterministic terms."
            )
        super()._check_width()

    def _read_several(self, frame: Any, trend: str, exog: Any, missing: str) -> Any:
        if not self._is_panel:
            return super()._read_several(frame, trend, exog, missing)
        self.width = len(frame.panels)
        self._check_width()
        own = self.period, LagRule(self.lags, self.max_lags), not self._is_textbook
        with each_warning_once():
            return Reading(trend, exog, missing, *own)(frame)

    def _read_sample(self, endog: Any, trend: str, exog: Any, missing: str) -> Any:
        if self._is_panel:
            return endog
        sample = super()._read_sample(endog, trend, exog, missing)
        if not isinstance(sample, SystemSample):
            return sample
        if self._is_textbook:
            return sample if sample.terms.kind else in_levels(sample)
        if (time := elapsed(sample.timeline, sample.kept)) is None:
            return sample
        terms = sample.terms.on_dates(time)
        return with_columns(sample, [each.with_terms(terms) for each in sample.columns])

    @property
    def _rows_per_series(self) -> int:
        return 0 if self._is_panel else ERROR_CORRECTION.rows_per_series

    @property
    def _units(self) -> Units:
        if isinstance(self.sample, PanelSystemSample):
            return self.sample.presence
        return Units(np.ones((1, len(self.sample)), bool), self.terms)

    def use_lags(self, rule: LagRule) -> None:
        super().use_lags(rule)
        self.rule = rule_that_fits(rule, self._units, self.width, not self._is_textbook)

    @property
    def null(self) -> NullHypothesis:
        names = self.sample.name if isinstance(self.sample, Sample) else ("y", "x")
        left, *others = (series_in_words(name).strip() for name in names)
        relation = f"a long-run relation with {list_in_words(others)}"
        statement, alternative = (
            (f"In no unit does {left} adjust", f"In some units {left} adjusts")
            if self._is_panel
            else (f"{left} does not adjust", f"{left} adjusts")
        )
        return CointegratingRank(
            f"{statement} towards {relation}.",
            f"{alternative}, so that a gap closes.",
            "the absence of error correction",
            "no error correction",
            width=self.width,
        )

    @property
    def _axes(self) -> int:  # type: ignore[override]
        return 2 + self._is_panel

    @property
    def relative_cost(self) -> int:
        if isinstance(self.sample, PanelSystemSample):
            return 4 * len(self.sample.units) * self.width
        return 1 + self.width // 3

    def choose_model(self, y: Array, spec: Specification) -> Any:
        model = PanelEquations if self._is_panel else OneEquation
        return model.choose(
            y, self._units, spec.lag_rule, self.weighted, not self._is_textbook
        )

    def statistics_given(
        self, model: Any, x: Array, spec: Specification
    ) -> dict[str, Array]:
        found = model.statistics(x)
        # Only the draws keep the speed, as a further column.
        return found if spec.model is not None else {k: found[k] for k in self.tails}

    def null_draws(self, trial: Trial) -> Replicator:
        if not isinstance(model := trial.observed.model, PanelEquations):
            return super().null_draws(trial)
        check_kept_ratios(trial.plan.n_resamples, len(model.x))
        return model.columns

    def pool(self, observed: Evaluation, draws: Array) -> Inference:
        found, model = super().pool(observed, draws), _model(observed)
        speed = float(model.statistics(model.x)["speed"])
        # Growth that slows passes for a very slow adjustment, as in Johansen's test.
        if not self._is_textbook and is_slow(half_life_at(speed), len(self.sample)):
            floor = DrawnDistribution(draws[:, 2], "lower").pvalue(speed)
            found.distributions["t"] = FlooredDistribution(
                draws[:, 0].copy(), "lower", found.statistics["t"], floor
            )
        # F is large too if y only responds to a stationary regressor, so t must agree.
        found.distributions["F"] = FlooredDistribution(
            draws[:, 1].copy(), "upper", found.statistics["F"], found.pvalue("t")
        )
        return found

    def asymptotic_distributions(
        self, observed: Evaluation
    ) -> Mapping[str, Distribution | None]:
        if self._is_panel:
            raise OptionError("A panel has no table of bounds. Use method='bootstrap'.")
        return bound_distributions(self.terms, self.width, "I(1)")

    def facts(self, observed: Evaluation) -> dict[str, str]:
        model = observed.model
        facts = (
            self._panel_facts(model)
            if isinstance(model, PanelEquations)
            else super().facts(observed)
        )
        if "Moving average" in facts:
            lags = _model(observed).fitted(self._units, self.rule).equations.lags
            estimates = f"the estimates leave it to {counted(lags, 'lag')}"
            facts["Moving average"] += f" of the test; {estimates}"
        return facts | {
            "Weights": "one over the volatility" if self.weighted else "none"
        }

    def _panel_facts(self, model: PanelEquations) -> dict[str, str]:
        how = describe_lags(self.rule, self.rule.max_lags or 0, "chosen")
        facts = {"Lags": f"{model.lags} ({how})"}
        if periods := cast(PanelSystemSample, self.sample).periods:
            facts["Seasons"] = seasons_in_words(periods)
        if theta := model.short_run.theta:
            facts["Moving average"] = f"{theta:g} in every series, filtered out"
        return facts

    def caveats(
        self, observed: Evaluation, distribution: Distribution, plan: Plan
    ) -> list[Caveat]:
        if self._is_panel:
            return []
        drift = [] if self.terms.has_constant else self._drift_caveat("Use trend='c'.")
        return [*drift, *super().caveats(observed, distribution, plan)]

    def from_auxiliary_draws(
        self, observed: Evaluation, draws: Array | None
    ) -> dict[str, Any]:
        if not isinstance(model := observed.model, PanelEquations) or draws is None:
            return {}
        ratios = model.equations.statistics(model.x)["t"]
        return {
            "_unit_ratios": ratios,
            "_unit_pvalues": unit_pvalues(ratios, draws[:, 1:]),
        }

    def results(self, observed: Evaluation, **fields: Any) -> Any:
        fields["_fitted"] = _model(observed).fitted(self._units, self.rule)
        if self._is_panel:
            return PanelErrorCorrectionResults(**fields)
        options = self._textbook_lags(observed) | {"statistic": self.statistic}
        return ErrorCorrectionResults(
            **fields,
            _recipes=self._recipes,
            _readings=self._readings,
            _textbook=Textbook(ErrorCorrectionTest, options | {"weighted": False}),
        )


def _model(observed: Evaluation) -> OneEquation | PanelEquations:
    return cast(OneEquation | PanelEquations, observed.model)
