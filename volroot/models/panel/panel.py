"""Tests of whether every unit of a panel has a unit root."""

from __future__ import annotations

from collections.abc import Mapping
from dataclasses import dataclass, replace
from typing import Any, Literal

import numpy as np

from volroot.components.lags import LagRule
from volroot.core.system import SystemTest, uncorrelated_copies
from volroot.core.test import HypothesisTest, Test
from volroot.core.two_step import TwoStepTest
from volroot.data.sample import EmptySample
from volroot.data.seasonal_terms import seasons_in_words, with_seasonal_terms
from volroot.inference.distributions import Distribution
from volroot.inference.engine import Replicator, Trial
from volroot.inference.evaluation import Evaluation, Specification
from volroot.inference.hypotheses import UnitRoot
from volroot.inference.processes import SeriesMaker
from volroot.inference.runner import chunk_size
from volroot.interface.aliases import Entity, Exog, FrameLike, Missing, Time
from volroot.interface.exceptions import OptionError, each_warning_once
from volroot.interface.options import (
    check_choice,
    check_flag,
    check_integer,
    returning,
)
from volroot.models.panel.dependence import cross_dependence
from volroot.models.panel.kept_draws import check_kept_ratios, unit_pvalues
from volroot.models.panel.model import PanelModel
from volroot.models.panel.published import limits
from volroot.models.panel.results import PanelResults
from volroot.models.panel.sample import (
    LIMITS,
    PanelSample,
    Variable,
    read_panel,
    read_variable,
)
from volroot.models.panel.seasons import tabulated_trend
from volroot.models.panel.statistics import log_pvalues
from volroot.models.panel.units import Units, fewest_observations, forward_filled
from volroot.numerics.arrays import Array, difference
from volroot.numerics.regression import lag_ceiling

CRITERIA = {"auto": "from each unit's dynamics", "aic": "AIC", "bic": "BIC"}
# A year of months and one more: the longest memory of the short run, unless named.
LONGEST_LAG = 13
VALUES_IN_A_CHUNK = 2_000_000
# The medians of a Dickey-Fuller ratio under the null, where MacKinnon's p-value is 0.5.
MEDIAN_RATIOS = {"c": -1.5673, "ct": -2.1819}
ALTERNATIVES = {
    "IPS": "Some units revert to {terms}.",
    "LLC": "The units revert to {terms}, at one speed.",
    "Fisher": "Some units revert to {terms}.",
    "CIPS": "Apart from that factor, some units revert to {terms}.",
}


@dataclass(frozen=True)
class UnitRoots(UnitRoot):
    """Every unit has a unit root."""

    statement: str = "Every unit has a unit root."
    subject: str = "the null that all units have a unit root"
    kind: str = "unit roots in a panel"
    width: int = 2

    def example(self, shocks: Array) -> Array:
        return super().example(uncorrelated_copies(shocks, self.width))

    def counterexample(self, shocks: Array, rng: np.random.Generator) -> Array | None:
        return super().counterexample(uncorrelated_copies(shocks, self.width), rng)

    def bootstrap(
        self, y: Array, spec: Specification, observed: Evaluation
    ) -> SeriesMaker:
        return observed.kept(PanelModel).process


class PanelUnitRootTest(SystemTest, TwoStepTest[PanelModel]):
    r"""Panel unit root tests: Im-Pesaran-Shin, Levin-Lin-Chu, Fisher and CIPS.

    Parameters
    ----------
    data : Series, DataFrame or array
        One variable in levels: long, with `entity` and `time` or on an index of
        (entity, time), or wide, with a column for each unit. Units may start and end on
        different dates. One that is constant or too short is left out, with a warning.
    entity : str or array_like, optional
        The unit of each row of long data, or the name of that column.
    time : str, list of str or array_like, optional
        The date of each row, or the names of the columns that give it.
    trend : {"c", "ct"}, default="c"
        The deterministic terms, with coefficients of each unit's own.

        - "c": a constant.
        - "ct": a constant and a linear trend.
    exog : array_like or DataFrame, optional
        Further deterministic columns, with one row for each date.
    statistic : {"IPS", "LLC", "Fisher", "CIPS"}, default="IPS"
        The statistic that decides.

        - "IPS": Im, Pesaran and Shin's standardised mean of the t ratios.
        - "LLC": Levin, Lin and Chu's adjusted t ratio of one common slope.
        - "Fisher": Maddala and Wu's sum of the units' log p-values.
        - "CIPS": Pesaran's mean of the t ratios beside the cross-section mean.
    %(missing)s
    lags : int or {"auto", "aic", "bic"}, default="auto"
        The lagged differences of every unit, or how to choose them for each.

        - "auto": as many as the unit's dynamics under the null need, and at least one.
        - "aic": by Akaike's criterion, chosen again in each draw.
        - "bic": by Schwarz's, likewise.
    max_lags : int, optional
        The most lags tried; by default ``12 * (T / 100) ** 0.25``, and at most 13.
    %(period)s
    keep_spikes : bool, default=False
        Whether to keep a reading of one unit that lies more than eight usual changes
        from the median of its neighbours. By default it is left out, and named.

    Raises
    ------
    DataError
        If a unit has two rows for one date, fewer than two units can be tested, they
        have no dates in common, or the panel has over 20,000 units or 5,000,000 pairs
        of unit and date.
    OptionError
        If an option is not valid, or the lags leave too few observations.

    See Also
    --------
    MultipleTest : Which of the units revert, with errors controlled over all of them.

    Notes
    -----
    Each unit i has the regression

    .. math:: \Delta y_{it} = \text{terms} + b_i y_{i,t-1}
       + \sum_{j=1}^{k_i} c_{ij} \Delta y_{i,t-j} + e_{it},

    to which CIPS adds the lagged level of the cross-section mean, its change, and the
    lags of that. The null is :math:`b_i = 0` for all i. In the draws all units share
    one random sign for each date, which keeps their dependence and their volatility.

    References
    ----------
    Im, Pesaran and Shin [1]_; Levin, Lin and Chu [2]_; Maddala and Wu [3]_;
    Pesaran [4]_. The draws are this library's own.

    .. [1] Im, K. S., M. H. Pesaran and Y. Shin (2003). Testing for unit roots in
       heterogeneous panels. *Journal of Econometrics* 115, 53-74.
    .. [2] Levin, A., C.-F. Lin and C.-S. J. Chu (2002). Unit root tests in panel data.
       *Journal of Econometrics* 108, 1-24.
    .. [3] Maddala, G. S. and S. Wu (1999). A comparative study of unit root tests with
       panel data and a new simple test. *Oxford Bulletin of Economics and Statistics*
       61, 631-652.
    .. [4] Pesaran, M. H. (2007). A simple panel unit root test in the presence of
       cross-section dependence. *Journal of Applied Econometrics* 22, 265-312.

    Examples
    --------
    >>> import volroot as vr
    >>> from statsmodels.datasets import grunfeld
    >>> firms = grunfeld.load_pandas().data
    >>> test = vr.PanelUnitRootTest(
    ...     firms["invest"], entity=firms["firm"], time=firms["year"], trend="ct"
    ... )
    >>> test.fit(rng=0).table.index.tolist()
    ['IPS', 'LLC', 'Fisher', 'CIPS']
    """

    title = "Panel unit root tests"
    tails = {"IPS": "lower", "LLC": "lower", "Fisher": "upper", "CIPS": "lower"}
    methods = ("bootstrap", "asymptotic")
    fit = returning(PanelResults, HypothesisTest.fit)
    period: float | None = None
    keep_spikes = False

    def __init__(
        self,
        data: FrameLike,
        *,
        entity: Entity = None,
        time: Time | Entity = None,
        trend: Literal["c", "ct"] = "c",
        exog: Exog = None,
        statistic: Literal["IPS", "LLC", "Fisher", "CIPS"] = "IPS",
        missing: Missing = "trim",
        lags: int | Literal["auto", "aic", "bic"] = "auto",
        max_lags: int | None = None,
        period: float | None = None,
        keep_spikes: bool = False,
    ) -> None:
        self.entity = entity
        self.lags = (
            check_choice("lags", lags, CRITERIA) if isinstance(lags, str) else lags
        )
        self.max_lags = max_lags
        self.period = period
        self.keep_spikes = check_flag("keep_spikes", keep_spikes)
        self._print_as_passed(entity=None, time=None)
        LagRule(lags, max_lags)
        super().__init__(
            data,
            trend=check_choice("trend", trend, ("c", "ct")),
            exog=exog,
            statistic=statistic,
            missing=missing,
            time=time,  # type: ignore[arg-type]
        )
        needed = fewest_observations(self._fewest_lags, len(self.terms))
        if len(self.sample) < needed:
            raise OptionError(f"lags={lags} needs at least {needed} observations.")

    @property
    def _fewest_lags(self) -> int:
        return 0 if isinstance(self.lags, str) else self.lags

    @property
    def _most(self) -> int:
        n = len(self.sample)
        usual = min(lag_ceiling(n - 1), LONGEST_LAG)
        most = min(usual if self.max_lags is None else self.max_lags, (n - 8) // 4)
        return max(most, self._fewest_lags)

    def _read_several(self, frame: Any, trend: str, exog: Any, missing: str) -> Any:
        with each_warning_once():
            variable = read_variable(frame, self.entity, self.time)
            own = self._fewest_lags, self.period, self.keep_spikes
            return read_panel(variable, trend, exog, missing, *own)

    def _read_sample(self, endog: Any, trend: str, exog: Any, missing: str) -> Any:
        sample = super()._read_sample(endog, trend, exog, missing)
        is_template = isinstance(sample, EmptySample)
        return with_seasonal_terms(sample, self.period)[0] if is_template else sample

    def _check_width(self) -> None:
        check_integer("width", self.width, 2)

    @classmethod
    def from_formula(
        cls: type[Test],
        formula: str,
        data: FrameLike,
        *,
        time: Time = None,
        subset: Any = None,
        **options: Any,
    ) -> Test:
        """Build it from long data and a formula, as ``"np.log(price) ~ 1 + trend"``.

        The left side is evaluated for each unit apart, so that ``diff()`` and
        ``shift()`` stay within it. Pass ``entity=`` unless the index is (entity, time).
        The other arguments are those of :meth:`HypothesisTest.from_formula`.
        """
        from patsy import EvalEnvironment

        from volroot.data.formulas.stacked import read_stacked_formula

        if {"trend", "exog"} & options.keys():
            raise OptionError("With a formula, trend and exog go right of the '~'.")
        keys = {"entity": options.pop("entity", None), "time": time, "subset": subset}
        missing, caller = options.get("missing", "trim"), EvalEnvironment.capture(1)
        with each_warning_once():
            panels, trend, exog = read_stacked_formula(
                formula, data, missing=missing, caller=caller, limits=LIMITS, **keys
            )
            ((name, panel),) = panels.items()
            return cls(Variable(panel, name), trend=trend, exog=exog, **options)

    @property
    def null(self) -> UnitRoots:  # type: ignore[override]
        null = UnitRoots(alternative=ALTERNATIVES[self.statistic], width=self.width)
        if self.statistic != "CIPS":
            return null
        return replace(
            null,
            statement="Every unit has a unit root, apart from a common factor.",
            subject="the null that all units' own parts have a unit root",
        )

    @property
    def relative_cost(self) -> int:
        # In a wide panel a chunk of one or two draws would be mostly overhead.
        length = len(self.sample) - 1
        fewest = np.clip(VALUES_IN_A_CHUNK // (self.width * length), 1, 16)
        return max(min(4 * self.width, chunk_size(length) // int(fewest)), 1)

    def choose_model(self, y: Array, spec: Specification) -> PanelModel:
        units = Units(~np.isnan(y), spec.terms)
        is_filled = (
            self.sample.is_filled if isinstance(self.sample, PanelSample) else None
        )
        return PanelModel(forward_filled(y), units, self.lags, self._most, is_filled)

    def statistics_given(
        self, model: PanelModel, x: Array, spec: Specification
    ) -> dict[str, Array]:
        return model.statistics(x)[0]

    def prepare_batch(self, trial: Trial) -> Evaluation:
        return trial.observed

    def null_draws(self, trial: Trial) -> Replicator:
        check_kept_ratios(trial.plan.n_resamples, self.width)
        model = trial.observed.kept(PanelModel)
        model.process  # noqa: B018  Fitted here, and not again in each worker.
        return model.columns

    def asymptotic_distributions(
        self, observed: Evaluation
    ) -> Mapping[str, Distribution | None]:
        if (trend := tabulated_trend(self.terms)) is None:
            return {}
        nobs = len(self.sample)
        if isinstance(observed.model, PanelModel):
            nobs = observed.model.units.nobs.mean()
        return limits(trend, self.width, nobs)

    def _lags_in_words(self, observed: Evaluation) -> str:
        lags = observed.kept(PanelModel).unit_lags
        return " to ".join(map(str, dict.fromkeys([lags.min(), lags.max()])))

    def facts(self, observed: Evaluation) -> dict[str, str]:
        how = "fixed"
        if isinstance(self.lags, str):
            how = f"{CRITERIA[self.lags]}, up to {self._most}"
        periods = self.sample.periods if isinstance(self.sample, PanelSample) else ()
        seasons = {"Seasons": seasons_in_words(periods)} if periods else {}
        return seasons | {"Lags": f"{self._lags_in_words(observed)} ({how})"}

    def notes(self, observed: Evaluation, method: str) -> list[str]:
        if method != "asymptotic":
            return []
        return [
            "These tables take the units to be independent, but for the one factor of "
            "CIPS. Its p-value is rough outside 1% to 10%.",
            "LLC's p-value is too small even for independent units, and more so with "
            "many units and few dates. The statistic is plm's, whose long-run variance "
            "removes one deterministic term more than the published table allows for. "
            "The default bootstrap has no such error.",
        ]

    def results(self, observed: Evaluation, **fields: Any) -> PanelResults:
        model = observed.kept(PanelModel)
        x, units = model.x, model.units
        if units.terms.exog:
            x = units.less_fit_to_changes(x, units.has_change)
        steps = difference(x) * units.has_change
        robust = fields["method"] != "asymptotic"
        return PanelResults(
            **fields,
            units_drift=model.drifts,
            _dependence=cross_dependence(steps, units.has_change, robust),
        )

    def from_auxiliary_draws(
        self, observed: Evaluation, draws: Array | None
    ) -> dict[str, Any]:
        """Judge each unit by the draws (B, N) of its own t ratio."""
        model = observed.kept(PanelModel)
        t = model.statistics(model.x)[1]
        pvalues = np.exp(log_pvalues(t, model.regressions.trend))
        medians = np.full(len(t), MEDIAN_RATIOS[model.regressions.trend])
        if draws is not None:
            medians = np.median(draws, axis=0)
            pvalues = unit_pvalues(t, draws)
        sums, half_lives = model.persistence(t, medians)
        by_unit = {
            "statistic": t,
            "pvalue": pvalues,
            "ar_sum": sums,
            "half_life": half_lives,
            "lags": model.unit_lags,
            "nobs": model.units.nobs,
        }
        return {"_by_unit": by_unit}
