"""The base of every test. It assumes no null hypothesis."""

from __future__ import annotations

from collections.abc import Callable, Mapping
from dataclasses import replace
from functools import cached_property, partial
from typing import Any, ClassVar, TypeVar

from volroot.components.auxiliary import AuxiliaryRegression
from volroot.components.volatility import VarianceProfile, VolatilityFilter
from volroot.core.model import Model
from volroot.core.results import (
    Caveat,
    Description,
    Fitted,
    TestResults,
    UnitRootResults,
)
from volroot.data.sample import MIN_POINTS, NoData
from volroot.data.values import MAX_POINTS
from volroot.inference.distributions import Distribution, DrawnDistribution, Tail
from volroot.inference.engine import Inference, Replicator, Trial, observe, start
from volroot.inference.evaluation import Evaluation, Specification
from volroot.inference.hypotheses import NullHypothesis
from volroot.inference.plan import Method, Multiplier, Plan, Scheme
from volroot.inference.runner import Runner
from volroot.interface.aliases import Exog, Missing, Progress, Seed, SeriesLike, Trend
from volroot.interface.exceptions import warn
from volroot.interface.options import (
    check_choice,
    check_integer,
    explain_keywords,
    inherits,
)
from volroot.numerics.arrays import Array

Test = TypeVar("Test", bound="HypothesisTest")
NOT_ROBUST = (
    "The asymptotic p-value assumes constant variance and is not valid when "
    "volatility changes; method='bootstrap' is."
)


class HypothesisTest(Model):
    """Base class of tests: set `title`, `tails` and `null`, and write :meth:`compute`.

    Parameters
    ----------
    endog : array_like, Series or one-column DataFrame
        The series, in levels.
    %(trend)s
    exog : array_like, DataFrame or DeterministicProcess, optional
        Further deterministic columns.
    statistic : str, optional
        The statistic that decides; by default the first in `tails`.
    %(missing)s

    Attributes
    ----------
    title : str
        The name of the test in its summary.
    tails : dict of str to {"lower", "upper"}
        Each statistic, and the tail in which it rejects.
    labels : dict of str to str
        Statistics in words, for reports; by default their names are printed.
    null : NullHypothesis
        What is tested. It words the summary, and draws the bootstrap's series.
    null_by_statistic : dict of str to NullHypothesis
        In place of `null`, if the statistics test different hypotheses.
    methods : tuple of str
        The ways to a p-value, the default first.
    asymptotics_are_robust : bool
        Whether :meth:`asymptotic_distributions` hold under changing variance.
    sets_spikes_aside : bool
        Whether the test takes large spikes out, which :func:`check_test` then checks.

    %(raises)s

    See Also
    --------
    UnitRootTest : The same base, with a unit root as its null.
    check_test : Checks a subclass.

    Examples
    --------
    >>> import numpy as np
    >>> import volroot as vr
    >>> from statsmodels.datasets import macrodata
    >>> macro = macrodata.load_pandas().data
    >>> class SmoothnessTest(vr.HypothesisTest):
    ...     title = "Von Neumann ratio test of stationarity"
    ...     tails = {"ratio": "lower"}
    ...     null = vr.Stationarity()
    ...     def compute(self, y, spec):
    ...         x = spec.terms.residuals(y)
    ...         ratio = (np.diff(x) ** 2).sum(axis=-1) / (x**2).sum(axis=-1)
    ...         return vr.Evaluation({"ratio": ratio})
    >>> SmoothnessTest(np.log(macro["cpi"])).fit(rng=0).reject()
    True
    """

    title: ClassVar[str] = "Hypothesis test"
    tails: Mapping[str, Tail]
    labels: Mapping[str, str] = {}
    null_by_statistic: Mapping[str, NullHypothesis] = {}
    methods: ClassVar[tuple[str, ...]] = ("bootstrap",)
    asymptotics_are_robust: ClassVar[bool] = False
    sets_spikes_aside: bool = False
    profile: VolatilityFilter = VarianceProfile()
    #: Whether :meth:`pool` makes the statistic, so that it needs the draws.
    pools_draws: ClassVar[bool] = False
    _trial_type = Trial
    _unlisted = Model._unlisted | {
        *("compute", "null_draws", "null_by_statistic", "facts", "notes", "labels"),
        *("auxiliary", "results", "profile", "use_volatility", "column_tails"),
        *("pool", "pools_draws", "prepare_batch"),
        *("asymptotic_distributions", "asymptotics_are_robust", "caveats"),
        *("relative_cost", "sets_spikes_aside", "later_steps", "from_auxiliary_draws"),
    }

    def __init__(
        self,
        endog: SeriesLike,
        *,
        trend: Trend = "c",
        exog: Exog = None,
        statistic: str | None = None,
        missing: Missing = "trim",
    ) -> None:
        name = type(self).__name__
        if inherits(self, HypothesisTest, "compute", "evaluate"):
            raise TypeError(f"{name} is abstract: it must implement compute(y, spec).")
        declared = "null" in vars(self) or self.null_by_statistic
        if not declared and inherits(self, HypothesisTest, "null"):
            raise TypeError(
                f"{name} must declare its null hypothesis, as in null = UnitRoot() or "
                "null = Stationarity()."
            )
        headline = next(iter(self.tails)) if statistic is None else statistic
        self.statistic = check_choice("statistic", headline, self.tails)
        if statistic is None:
            self._print_as_passed(statistic=None)
        super().__init__(endog, trend=trend, exog=exog, missing=missing)

    @classmethod
    def template(cls: type[Test], nobs: int, **options: Any) -> Test:
        """Build the test with no data, to :meth:`evaluate` batches of `nobs` points."""
        nobs = check_integer("nobs", nobs, MIN_POINTS, MAX_POINTS)
        return cls._built_without_data(nobs, options)

    @cached_property
    def null(self) -> NullHypothesis:
        """The null hypothesis of the headline statistic."""
        return self.null_by_statistic[self.statistic]

    @property
    def specification(self) -> Specification:
        """The terms, lag rule and volatility under which the test is run."""
        return Specification(self.terms, self.rule, self.profile)

    def evaluate(self, y: Array) -> Evaluation:
        """Return the statistics of a batch of series with time on the last axis."""
        return self._compute_as_specified(y)

    @explain_keywords
    def fit(
        self,
        *,
        method: Method | None = None,
        n_resamples: int = 1999,
        rng: Seed = None,
        n_jobs: int | None = None,
        progress: Progress = "auto",
        scheme: Scheme | None = None,
        multiplier: Multiplier | None = None,
        block_size: int | None = None,
    ) -> TestResults:
        """Compute the statistics and their p-values.

        Parameters
        ----------
        method : str, optional
            One of the test's `methods`; by default the first.

            - "bootstrap": the wild bootstrap, which is the default for all but the
              tests of volatility.
            - "simulation": Gaussian draws.
            - "asymptotic": the asymptotic distribution, with no draws.
            - "subsampling": the statistic on blocks of the series.
            - "permutation": the shocks in random order.
        n_resamples : int, default=1999
            The number of draws, from 99 to 1e7.
        rng : int or numpy Generator, optional
            With None, a fresh seed is drawn and kept in ``results.seed``.
        n_jobs : int, optional
            Workers for a long run; -1 uses every core. None means one, unless
            ``joblib.parallel_config`` sets it. The output is the same.
        progress : bool or "auto", default="auto"
            Whether to show a progress bar; "auto" does so on long runs in a terminal
            or a notebook.
        scheme : {"sieve", "autoregressive", "block", "dependent"}, optional
            How the bootstrap copies serial correlation.

            - "sieve": by fitted short-run models, which is the default.
            - "autoregressive": by multipliers that follow an AR(1).
            - "block": by one multiplier for each block of dates.
            - "dependent": by multipliers that are moving sums.
        multiplier : {"rademacher", "gaussian", "mammen"}, optional
            The distribution of the multipliers.

            - "rademacher": random signs, the default for the sieve and block schemes.
            - "gaussian": standard normal, the default for the other two.
            - "mammen": two values that also copy skewness.
        block_size : int, optional
            The length l of a dependent scheme, by default ``1.75 T ** (1/3)``,
            or of a subsample, by default chosen from the data.

        Returns
        -------
        TestResults
            :class:`UnitRootResults` for one series, or the class on the test's page.
        """
        self._require_series()
        length = len(self.sample) - 1
        noise = {"scheme": scheme, "multiplier": multiplier}
        plan = Plan.read(
            self.methods, length, method, n_resamples, block_size=block_size, **noise
        )
        runner = Runner.read(rng, n_jobs, progress, random=plan.is_random)
        trial = start(self, plan)
        return trial.test._assemble(trial, trial.infer(runner), runner)

    def _fit_in_rounds(
        self,
        runner: Runner,
        alpha: float,
        most: int,
        observed: Evaluation | None = None,
        *,
        decides_only: bool = False,
    ) -> Any:
        """Do as :meth:`fit` with `most` draws, but stop once the decision is plain."""
        plan = Plan.read(self.methods, len(self.sample) - 1, None, most)
        trial = start(self, plan, self.sample.work, observed or observe(self))
        inference, made = trial.infer_in_rounds(
            runner, alpha, decides_only=decides_only
        )
        trial = replace(trial, plan=replace(trial.plan, n_resamples=made))
        results = trial.test._assemble(trial, inference, runner)
        if made == most:
            return results
        return replace(results, stopped_early=True, _unfinished=(self, most))

    # Hooks for subclasses. Only the first must be written.

    def compute(self, y: Array, spec: Specification) -> Evaluation:
        """Return the statistics of a batch of series with time on the last axis.

        They must not change with the scale of a series, or when a combination of
        the deterministic terms is added to it.
        """
        raise NotImplementedError

    def null_draws(self, trial: Trial) -> Replicator:
        """Return the map from noise (draws, T) to statistics (draws, statistics).

        By default, :meth:`compute` is run on the series that each null draws. Any
        further columns go to :meth:`from_auxiliary_draws`.
        """
        return trial.replicate_each_null()

    def asymptotic_distributions(
        self, observed: Evaluation
    ) -> Mapping[str, Distribution | None]:
        """Return the asymptotic distribution of each statistic that has one."""
        return {}

    def facts(self, observed: Evaluation) -> dict[str, str]:
        """Return the test's own lines of the summary."""
        return {}

    def notes(self, observed: Evaluation, method: str) -> list[str]:
        """Return cautions about the method, to print under the conclusion."""
        return []

    def caveats(
        self, observed: Evaluation, distribution: Distribution, plan: Plan
    ) -> list[Caveat]:
        """Return remarks that are printed only if they bear on the verdict."""
        return []

    def auxiliary(self, observed: Evaluation) -> AuxiliaryRegression | None:
        """Return the regression behind the statistic, if there is one."""
        return None

    def later_steps(
        self,
        observed: Evaluation,
        first: Inference,
        infer: Callable[[Evaluation], Inference],
    ) -> dict[str, Any]:
        """Go on from a sequential test's `first` step; return fields of the results.

        ``infer`` gives the null distributions of a later step from its evaluation, by
        the same method and with the same seed. It draws in rounds, and stops once the
        verdict at 5% is clear, so a later p-value that is far from 0.05 is rough.
        """
        return {}

    def from_auxiliary_draws(
        self, observed: Evaluation, draws: Array | None
    ) -> dict[str, Any]:
        """Return fields for the results from the further columns of :meth:`null_draws`.

        `draws` is None if there are none, or if the method makes no draws.
        """
        return {}

    def results(self, observed: Evaluation, **fields: Any) -> TestResults:
        """Build the results; a test with more to show returns a subclass."""
        is_one_series = self.sample.work.ndim == 1
        return UnitRootResults(**fields) if is_one_series else TestResults(**fields)

    @property
    def relative_cost(self) -> int:
        """About how many times longer than usual a draw takes.

        A slow test gets smaller chunks of draws, so that its progress can be seen.
        """
        return 1

    # What a test that is made of other tests must pass on to them.

    @property
    def column_tails(self) -> Mapping[str, Tail]:
        """The tail of each statistic that :meth:`compute` returns."""
        return self.tails

    def pool(self, observed: Evaluation, draws: Array) -> Inference:
        """Return the statistics with the null distributions that the draws make."""
        tails = self.column_tails
        distributions: dict[str, Distribution] = {
            name: DrawnDistribution(draws[:, column].copy(), tails[name])
            for column, name in enumerate(observed.statistics)
        }
        further = draws[:, len(distributions) :]
        auxiliary = further if further.size else None
        return Inference(observed.scalars(), distributions, auxiliary_draws=auxiliary)

    @property
    def _counts_extreme_draws(self) -> bool:
        """Whether p-values are known to do so, which lets the draws stop early."""
        return inherits(self, HypothesisTest, "pool")

    def prepare_batch(self, trial: Trial) -> Evaluation:
        """Fit the null to every series of a batch, which is far quicker than singly."""
        return trial.test.null.prepare_batch(trial.y, trial.sieve_spec, trial.observed)

    # A user's subclass may be run through an adapter, which replaces these three.

    @property
    def _adapted(self) -> HypothesisTest:
        """The object whose hooks the engine calls."""
        return self

    @classmethod
    def _built_without_data(
        cls: type[Test], nobs: int, options: dict[str, Any]
    ) -> Test:
        return cls(NoData(nobs), **options)

    def _compute_as_specified(self, y: Array) -> Evaluation:
        return self.compute(y, self.specification)

    # From a finished trial to the results.

    def _assemble(self, trial: Trial, inference: Inference, runner: Runner) -> Any:
        observed = trial.observed
        fields = {
            "statistic": inference.statistics[self.statistic],
            "pvalue": inference.pvalue(self.statistic),
            "statistic_name": self.statistic,
            "lags": int(observed.lags or 0),
            "method": trial.plan.method,
            "seed": runner.seed if trial.plan.is_random else None,
            "sample": self.sample,
            "about": self._describe(trial, inference, runner),
            "_statistics": inference.statistics,
            "_distributions": inference.distributions,
        }
        if trial.y.ndim == 1:
            fields["_fitted"] = Fitted(
                observed.detrended,
                observed.volatility,
                trial.spec.increments(trial.y, observed.lags),
                self.auxiliary(observed),
            )
        fields |= self.from_auxiliary_draws(observed, inference.auxiliary_draws)
        fields |= self.later_steps(
            observed, inference, partial(trial.infer_next, runner)
        )
        return self.results(observed, **fields)

    def _describe(
        self, trial: Trial, inference: Inference, runner: Runner
    ) -> Description:
        observed, plan, spec = trial.observed, trial.plan, trial.spec
        distribution = inference.distributions[self.statistic]
        facts = self.facts(observed)
        if observed.lags is not None:
            rule = spec.lag_rule.describe(spec.nobs, len(spec.terms))
            facts.setdefault("Lags", f"{observed.lags} ({rule})")
        facts["Method"] = plan.describe(runner, inference.block_sizes)
        notes = self.notes(observed, plan.method)
        if plan.method == "asymptotic" and not self.asymptotics_are_robust:
            notes.append(NOT_ROBUST)
        if isinstance(distribution, DrawnDistribution) and distribution.failures:
            notes.append(
                f"{distribution.failures} of {len(distribution.draws)} draws were "
                "degenerate. They count as extreme, which raises the p-value."
            )
            warn(notes[-1])
        return Description(
            self.title,
            *trial.test.null.in_words(spec.terms),
            facts=tuple(facts.items()),
            notes=tuple(notes),
            caveats=tuple(self.caveats(observed, distribution, plan)),
            remarks=(
                *self.sample.seasonal_advice(self._period_option),
                *self.sample.exog_advice(),
                *self.sample.spike_advice(),
            ),
            labels=tuple(trial.test.labels.items()),
            lags=self._lags_in_words(observed),
        )

    def _lags_in_words(self, observed: Evaluation) -> str:
        return "none" if observed.lags is None else str(observed.lags)
