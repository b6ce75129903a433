"""The base of every test: input, resampling, p-values and results."""

from __future__ import annotations

import copy
from abc import ABC, abstractmethod
from collections.abc import Callable, Mapping
from dataclasses import dataclass, field, replace
from functools import partial
from typing import Any, ClassVar, TypeVar

import numpy as np

from volroot.arrays import Array, cumulate
from volroot.components.lags import LagRule
from volroot.components.seasonality import Season, find_season
from volroot.components.volatility import VarianceProfile, VolatilityFilter
from volroot.data.sample import MIN_POINTS, Missing, read_sample
from volroot.data.terms import Trend
from volroot.exceptions import (
    DataError,
    OptionError,
    SeasonalityWarning,
    each_warning_once,
    warn,
)
from volroot.inference.bootstrap import NullModel, starting_value
from volroot.inference.distributions import DrawnNull, Null, Tail
from volroot.inference.plan import Plan
from volroot.inference.runner import Progress, Runner
from volroot.inference.sieve import fit_models, fit_sieve
from volroot.inference.subsampling import candidate_sizes, subsample
from volroot.models.evaluation import Evaluation
from volroot.options import check_choice, check_integer, explain_keywords
from volroot.results.auxiliary import AuxiliaryRegression
from volroot.results.results import Doubt, Fitted, UnitRootResults, Wording

Test = TypeVar("Test", bound="UnitRootTest")
# Maps noise paths (draws, T) to statistics (draws, statistics).
Replicator = Callable[[Array], Array]
GAUSSIAN_ONLY = (
    "The simulated p-value assumes Gaussian shocks of constant variance and is "
    "not valid when volatility changes; method='bootstrap' is."
)
# Fewer lags get a few draws of their own if they bring the p-value below this.
WORTH_A_CHECK, CHECK_DRAWS = 0.5, 199
NOT_ROBUST = (
    "The asymptotic p-value assumes constant variance and is not valid when "
    "volatility changes; method='bootstrap' is."
)


@dataclass(frozen=True, eq=False)
class Inference:
    """Observed statistics with their null distributions."""

    statistics: dict[str, float]
    nulls: dict[str, Null]
    block_sizes: dict[str, int] = field(default_factory=dict)


class UnitRootTest(ABC):
    """Base class of the tests: set `title` and `tails`, implement :meth:`evaluate`.

    Parameters
    ----------
    endog : array_like, Series or one-column DataFrame
        The series, in levels.
    trend : {"c", "n", "ct", "ctt"}
        A constant, nothing, a linear trend or a quadratic one.
    exog : array_like, DataFrame or DeterministicProcess, optional
        Further deterministic columns.
    statistic : str, optional
        The statistic to headline; by default the first in `tails`.
    missing : {"trim", "drop", "raise"}
        Remove missing values at the ends, remove them anywhere, or refuse them.

    Attributes
    ----------
    tails : dict of str to {"lower", "upper"}
        Each statistic, and the tail in which it rejects.
    methods : tuple of str
        The ways to a p-value, the default first.

    Notes
    -----
    :meth:`evaluate` must be invariant to scale and to the deterministic terms,
    and may read the terms and options of the test but not its series.

    Examples
    --------
    >>> import numpy as np
    >>> import volroot as vr
    >>> from statsmodels.datasets import macrodata
    >>> macro = macrodata.load_pandas().data
    >>> class VonNeumannTest(vr.UnitRootTest):
    ...     title = "Von Neumann ratio test"
    ...     tails = {"ratio": "upper"}
    ...     def evaluate(self, y):
    ...         x = self.terms.residuals(y)
    ...         ratio = (np.diff(x) ** 2).sum(axis=-1) / (x**2).sum(axis=-1)
    ...         return vr.Evaluation({"ratio": ratio})
    >>> VonNeumannTest(np.log(macro["cpi"])).fit(rng=0).reject()
    False
    """

    title: ClassVar[str] = "Unit root test"
    tails: Mapping[str, Tail]
    methods: ClassVar[tuple[str, ...]] = ("bootstrap", "simulation")
    #: Whether :meth:`pool` makes the statistic, so that it needs the draws.
    pools_draws: ClassVar[bool] = False
    #: Whether the asymptotic null holds under changing variance.
    limit_is_robust: ClassVar[bool] = False
    rule = LagRule()
    profile: VolatilityFilter = VarianceProfile()
    _season: Season | None = None
    #: Whether the alternative is mean reversion, which long lags can hide.
    _lags_cost_power: ClassVar[bool] = True

    def __init_subclass__(cls) -> None:
        if "__init__" in vars(cls):
            cls.__init__ = explain_keywords(cls.__init__)  # type: ignore[method-assign]

    def __init__(
        self,
        endog: Any,
        *,
        trend: Trend = "c",
        exog: Any = None,
        statistic: str | None = None,
        missing: Missing = "trim",
    ) -> None:
        name = next(iter(self.tails)) if statistic is None else statistic
        self.statistic = check_choice("statistic", name, self.tails)
        self.sample = read_sample(endog, trend, exog, missing)
        self.terms = self.sample.terms
        self._season = find_season(self.sample)
        if self._season is not None:
            warn(self._season.advice(), SeasonalityWarning)

    def __repr__(self) -> str:
        sample = self.sample
        return f"<{type(self).__name__}: {sample.label}, {sample.span}; {self.terms}>"

    @classmethod
    def from_formula(
        cls: type[Test],
        formula: str,
        data: Any,
        *,
        time: Any = None,
        subset: Any = None,
        **options: Any,
    ) -> Test:
        """Build the test from a patsy formula such as ``"np.log(y) ~ 1 + trend"``.

        Parameters
        ----------
        formula : str
            The series on the left, as arithmetic on columns; on the right ``0``,
            ``1``, ``trend``, ``step(date)``, ``ramp(date)``, ``seasonal()``,
            ``fourier(k)`` or columns. It runs as Python code, so never pass an
            untrusted one.
        data : DataFrame
            From pandas or polars, or an Arrow table, an xarray Dataset or a dict.
        time : str or list of str, optional
            The column of dates, or columns such as ``["year", "quarter"]``.
        subset : boolean mask, labels or slice of dates, optional
        **options
            Passed to the constructor.
        """
        from patsy import EvalEnvironment

        from volroot.data.formula import read_formula

        if {"trend", "exog"} & options.keys():
            raise OptionError("With a formula, trend and exog go right of the '~'.")
        caller, missing = EvalEnvironment.capture(1), options.get("missing", "trim")
        with each_warning_once():
            endog, trend, exog = read_formula(
                formula, data, time=time, subset=subset, missing=missing, caller=caller
            )
            return cls(endog, trend=trend, exog=exog, **options)

    @classmethod
    def template(cls: type[Test], nobs: int, **options: Any) -> Test:
        """Build the test with no data, to :meth:`evaluate` batches of `nobs` points."""
        steps = np.random.default_rng(0).random(
            check_integer("nobs", nobs, MIN_POINTS) - 1
        )
        # A largest step of about 1.5 leaves Sample.scale at one, so options given
        # in the units of the series carry over to the batches.
        steps = (steps - 0.5) * 0.2
        steps[len(steps) // 2 : len(steps) // 2 + 2] = 1.5, -1.5
        with each_warning_once(SeasonalityWarning):
            return cls(cumulate(steps), **options)

    @abstractmethod
    def evaluate(self, y: Array) -> Evaluation:
        """Return the statistics of a batch of series with time on the last axis."""

    def use_lags(self, rule: LagRule) -> None:
        """Adopt a lag rule, after checking that it fits the sample."""
        rule.largest(len(self.sample), len(self.terms))
        self.rule = rule

    def altered(self: Test, **attributes: Any) -> Test:
        """Return a copy with some attributes replaced."""
        twin = copy.copy(self)
        vars(twin).update(attributes)
        return twin

    def replicate(self, model: NullModel, noise: Array) -> Array:
        """Return the statistics of the series that a model makes of the noise."""
        return self.evaluate(model(noise)).stacked()

    def increments(self, y: Array, lags: Array | None) -> Array:
        """Return what accumulates into the variance profile of each series."""
        if lags is None:
            rule = self.rule if self.profile.residuals == "adf" else LagRule(0)
            lags = rule.choose(y, self.terms)
        return self.profile.increments(y, self.terms, lags)

    def sieve(self, y: Array, observed: Evaluation, plan: Plan) -> NullModel:
        """Return the bootstrap's model of one series under the null."""
        rule = plan.sieve_rule(self.rule)
        return fit_sieve(y, self.terms, rule, observed.volatility, observed._fits)

    @staticmethod
    def _inherits(*steps: Callable[..., Any]) -> bool:
        """Whether these methods are still the library's own."""
        return all(step.__module__.startswith("volroot.") for step in steps)

    def _with_fits(self, y: Array, observed: Evaluation, plan: Plan) -> Evaluation:
        """Fit the sieve's models to a whole batch, which is far quicker than singly."""
        rule = plan.sieve_rule(self.rule)
        # A subclass with draws of its own may pass the sieve another series.
        ours = self._inherits(self.sieve, self.bootstrap, self.replicator)
        if observed._fits or not ours or not isinstance(rule.lags, str):
            return observed
        return replace(
            observed, _fits=fit_models(y, self.terms, rule, observed.volatility)
        )

    def bootstrap(self, y: Array, observed: Evaluation, plan: Plan) -> Replicator:
        """Return the map from multipliers to statistics, for one series."""
        return partial(self.replicate, self.sieve(y, observed, plan))

    def simulation(self, y: Array, observed: Evaluation) -> Replicator:
        """Return the map from normal noise to statistics, for one series.

        By default: the statistic without lags, on walks with the estimated
        variance profile.
        """
        increments = self.increments(y, observed.lags)
        model = NullModel(np.sqrt(increments), start=starting_value(y, self.terms))
        return partial(self.altered(rule=LagRule(0)).replicate, model)

    def limits(self, observed: Evaluation) -> Mapping[str, Null | None]:
        """Return the asymptotic null of each statistic that has one."""
        return {}

    def pool(self, observed: Evaluation, draws: Array) -> Inference:
        """Return the statistics with the null distributions that the draws make."""
        statistics = {name: float(value) for name, value in observed.statistics.items()}
        nulls: dict[str, Null] = {
            name: DrawnNull(draws[:, column].copy(), self.tails[name])
            for column, name in enumerate(statistics)
        }
        return Inference(statistics, nulls)

    def replicator(self, y: Array, observed: Evaluation, plan: Plan) -> Replicator:
        """Return :meth:`bootstrap` or :meth:`simulation`, as the plan says."""
        if plan.method == "bootstrap":
            return self.bootstrap(y, observed, plan)
        return self.simulation(y, observed)

    def asymptotic_nulls(self, observed: Evaluation) -> dict[str, Null]:
        """Return the limits that exist; raise if the headline statistic has none."""
        nulls = {k: v for k, v in self.limits(observed).items() if v is not None}
        if self.statistic not in nulls:
            working = [f"method={m!r}" for m in self.methods if m != "asymptotic"]
            working += [f"statistic={name!r}" for name in nulls]
            raise OptionError(
                f"No asymptotic distribution is available for the {self.statistic} "
                f"statistic with these options and terms ({self.terms}). "
                f"Use {' or '.join(working)}."
            )
        return nulls

    def _on_blocks(self, y: Array, lags: int, positions: Array) -> Array:
        blocks = y[positions]
        if self.terms.has_constant:
            blocks = blocks - blocks[:, :1]
        test = self.altered(
            terms=self.terms.take(np.arange(positions.shape[-1])),
            rule=LagRule(min(lags, positions.shape[-1] // 6)),
        )
        with np.errstate(all="ignore"):
            return test.evaluate(blocks).stacked()

    def infer(
        self, y: Array, observed: Evaluation, plan: Plan, runner: Runner
    ) -> Inference:
        """Return the null distributions for one series."""
        if plan.is_random:
            replicate = self.replicator(y, observed, plan)
            return self.pool(observed, plan.draw(replicate, len(y) - 1, runner))
        statistics = {name: float(value) for name, value in observed.statistics.items()}
        if plan.method == "asymptotic":
            return Inference(statistics, self.asymptotic_nulls(observed))
        if self.terms.kind is None:
            raise OptionError(
                "Subsampling needs terms that look alike in every block, so no "
                "exog. Use method='bootstrap' or method='simulation'."
            )
        chosen = subsample(
            partial(self._on_blocks, y, int(observed.lags or 0)),
            [self.tails[name] for name in statistics],
            len(y),
            candidate_sizes(len(y), plan.block_size),
            plan.n_resamples,
            runner,
        )
        nulls, sizes = (
            dict(zip(statistics, c, strict=True)) for c in zip(*chosen, strict=True)
        )
        return Inference(statistics, nulls, sizes)

    def observe(self) -> Evaluation:
        """Evaluate the user's series, refusing a statistic that is not finite."""
        with np.errstate(all="ignore"):
            observed = self.evaluate(self.sample.work)
        for name, value in observed.statistics.items():
            if not np.isfinite(value):
                raise DataError(
                    f"The {name} statistic cannot be computed: too little of the "
                    "series is random. Try fewer lags or deterministic terms."
                )
        return observed

    @explain_keywords
    def fit(
        self,
        *,
        method: str | None = None,
        n_resamples: int = 1999,
        rng: Any = None,
        n_jobs: int | None = None,
        progress: Progress = "auto",
        scheme: str | None = None,
        multiplier: str | None = None,
        block_size: int | None = None,
    ) -> UnitRootResults:
        """Compute the statistics and their p-values.

        Parameters
        ----------
        method : {"bootstrap", "simulation", "asymptotic", "subsampling", "permutation"}
            One of the test's `methods`; by default the first, which is the wild
            bootstrap for every unit root test.
        n_resamples : int
            The number of draws, from 99 to 1e7.
        rng : int or numpy Generator, optional
            With None, a fresh seed is drawn and kept in ``results.seed``.
        n_jobs : int, optional
            Workers for a long run; -1 uses every core. None means one, unless
            ``joblib.parallel_config`` sets it. The output is the same.
        progress : bool or "auto"
            Whether to show a progress bar; "auto" does so on long runs in a terminal
            or a notebook.
        scheme : {"sieve", "autoregressive", "block", "dependent"}, optional
            How the bootstrap copies serial correlation; by default "sieve".
        multiplier : {"rademacher", "gaussian", "mammen"}, optional
            By default random signs, but Gaussian for the autoregressive and
            dependent schemes.
        block_size : int, optional
            The length l of a dependent scheme, by default ``1.75 T ** (1/3)``,
            or of a subsample, by default chosen from the data.

        Returns
        -------
        UnitRootResults
        """
        y = self.sample.work
        plan = Plan.read(
            self.methods,
            len(y) - 1,
            method,
            n_resamples,
            scheme,
            multiplier,
            block_size,
        )
        runner = Runner.read(rng, n_jobs, progress, random=plan.is_random)
        observed = self.observe()
        inference = self.infer(y, observed, plan, runner)
        return self.report(observed, inference, plan, runner)

    def report(
        self, observed: Evaluation, inference: Inference, plan: Plan, runner: Runner
    ) -> UnitRootResults:
        """Assemble the results object."""
        y, null = self.sample.work, inference.nulls[self.statistic]
        statistic = inference.statistics[self.statistic]
        facts = self.facts(observed)
        if observed.lags is not None:
            rule = self.rule.describe(len(y), len(self.terms))
            facts.setdefault("Lags", f"{observed.lags} ({rule})")
        facts["Method"] = plan.describe(runner, inference.block_sizes)
        notes = self.notes(observed, plan.method)
        if plan.method == "asymptotic" and not self.limit_is_robust:
            notes.append(NOT_ROBUST)
        if isinstance(null, DrawnNull) and (failed := np.sum(~np.isfinite(null.draws))):
            notes.append(
                f"{failed} of {len(null.draws)} draws were degenerate. They count "
                "as extreme, which raises the p-value."
            )
            warn(notes[-1])
        return self.results(
            observed,
            statistic=statistic,
            pvalue=null.pvalue(statistic),
            statistic_name=self.statistic,
            lags=int(observed.lags or 0),
            method=plan.method,
            seed=runner.seed if plan.is_random else None,
            _statistics=inference.statistics,
            _nulls=inference.nulls,
            _sample=self.sample,
            _wording=Wording(
                self.title,
                *self.hypotheses(),
                tuple(facts.items()),
                tuple(notes),
                tuple(self.doubts(observed, null, plan)),
                () if self._season is None else (self._season.advice(),),
            ),
            _fitted=Fitted(
                observed.detrended,
                observed.volatility,
                self.increments(y, observed.lags),
                self.auxiliary(observed),
            ),
        )

    def results(self, observed: Evaluation, **fields: Any) -> UnitRootResults:
        """Build the results; a test with more to show returns a subclass."""
        return UnitRootResults(**fields)

    def hypotheses(self) -> tuple[str, str, str]:
        """Return the null, the alternative, and the null as the object of "rejects"."""
        around = {"n": "zero", "c": "a constant", "ct": "a linear trend"}.get(
            self.terms.kind or "", "its deterministic terms"
        )
        return (
            "The series has a unit root.",
            f"The series reverts to {around}.",
            "a unit root",
        )

    def facts(self, observed: Evaluation) -> dict[str, str]:
        """Return the test's own lines of the summary."""
        return {}

    def notes(self, observed: Evaluation, method: str) -> list[str]:
        """Return cautions to print under the conclusion."""
        return []

    def doubts(self, observed: Evaluation, null: Null, plan: Plan) -> list[Doubt]:
        """Return remarks on the verdict.

        By default, whether the statistic at BIC's lag count would have rejected.
        """
        y, lags, name = self.sample.work, int(observed.lags or 0), self.statistic
        own_rule = "rule" in vars(self) and self._lags_cost_power
        if lags == 0 or not own_rule or self.rule.lags == "bic":
            return []
        fewer = int(LagRule("bic", lags).choose(y, self.terms))
        if fewer == lags or null.pvalue(float(observed.statistics[name])) <= 0.01:
            return []
        test = self.altered(rule=LagRule(fewer))
        with np.errstate(all="ignore"):
            shorter = test.evaluate(y)
        value = float(shorter.statistics[name])
        pvalue = null.pvalue(value)
        if not np.isfinite(value) or pvalue > WORTH_A_CHECK:
            return []
        if plan.is_random:
            # Long lags widen the null distribution, so the check needs its own draws.
            few = replace(plan, n_resamples=CHECK_DRAWS)
            found = test.infer(y, shorter, few, Runner(0, nested=True))
            pvalue = found.nulls[name].pvalue(value)
        text = (
            f"The lag count decides this. With lags={fewer}, which BIC prefers to "
            f"{lags}, the test rejects. Long lags guard against false rejections, but "
            "cost power far from a unit root; LikelihoodRatioTest needs no such choice."
        )
        return [Doubt(text, pvalue)]

    def auxiliary(self, observed: Evaluation) -> AuxiliaryRegression | None:
        """Return the regression behind the statistic, if there is one."""
        return None
